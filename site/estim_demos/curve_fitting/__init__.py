"""Demos of the chapter on fitting curves."""
