"""Numerical tools that several of the library's packages share."""
