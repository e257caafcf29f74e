"""Demos of the chapter on recursive least squares."""
