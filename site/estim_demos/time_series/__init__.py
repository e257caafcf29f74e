"""Demos of the chapter on time series."""
