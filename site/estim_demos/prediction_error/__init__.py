"""Demos of the chapter on prediction-error methods."""
