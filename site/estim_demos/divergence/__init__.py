"""Demos of the chapter on divergence."""
