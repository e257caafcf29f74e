"""Demos of the chapter on least-squares identification."""
