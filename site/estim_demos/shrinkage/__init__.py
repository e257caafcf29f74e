"""Demos of the chapter on shrinkage."""
