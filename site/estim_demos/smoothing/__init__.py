"""Demos of the chapter on smoothing."""
