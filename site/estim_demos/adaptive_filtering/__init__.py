"""Demos of the chapter on choosing Q and R."""
