"""Demos of the appendix on matrices."""
