"""Demos of the chapter on starting and forgetting."""
