"""Demos of the chapter on the geometry of least squares."""
