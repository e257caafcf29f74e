"""Demos of the chapter on weighted least squares."""
