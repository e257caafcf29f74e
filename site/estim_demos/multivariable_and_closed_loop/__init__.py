"""Demos of the chapter on multivariable and closed-loop identification."""
