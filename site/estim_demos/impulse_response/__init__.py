"""Demos of the chapter on impulse responses."""
