"""Demos of the chapter on continuous time and coloured noise."""
