"""Demos of the chapter on stability and the steady state."""
