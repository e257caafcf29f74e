"""Demos of the appendix on probability."""
