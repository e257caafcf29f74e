"""Demos of the chapter on the matrix inversion lemma."""
