"""Demos for the chapter on flight applications."""
