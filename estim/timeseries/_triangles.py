"""Triangular factors and systems, for one matrix or a stack of them."""

import numpy as np

from estim._checks import Array


def triangle(M: Array) -> Array:
    """Return the upper triangular R with R' R = M' M."""
    return np.asarray(np.linalg.qr(M, mode="r"))


def substitute(L: Array, B: Array) -> Array:
    """Solve L X = B for a lower triangular L, in one call to LAPACK."""
    # Reversed, the triangle is an upper one, which is solved without exchanging rows.
    X = np.linalg.solve(L[..., ::-1, ::-1], B[..., ::-1, :])
    return np.asarray(X[..., ::-1, :], np.float64)
