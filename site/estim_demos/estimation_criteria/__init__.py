"""Demos of the chapter on estimation criteria."""
