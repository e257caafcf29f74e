"""Filtering of measurements as they arrive."""

from estim.live.filter import LiveFilter

__all__ = ["LiveFilter"]
