"""Checks that keep the textbook functions short: they raise where a formula would mislead."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estim._checks import EPS, Array, as_array, as_covariance
from estim._numerics.rank import decompose

Floats = NDArray[np.floating[Any]]

# A matrix counts as singular if changing its entries by this fraction could make it so.
SINGULAR = 256 * EPS


def as_full_rank(name: str, value: ArrayLike) -> Array:
    """Return `value` as a matrix with independent columns."""
    A = as_array(name, value, (None, None))
    rank = decompose(A).rank
    if rank < A.shape[1]:
        raise ValueError(
            f"{name} must have independent columns, got rank {rank} with {A.shape[1]} columns"
        )
    return A


def as_runs(z: ArrayLike, N: int) -> Array:
    """Return `z` as N measurements, or one row of them for each run."""
    return as_array("z", z, (N,), (None, N))


def as_weights(name: str, value: ArrayLike, N: int, *, definite: bool = False) -> Array:
    """Return a symmetric non-negative matrix, or its diagonal if only that was given."""
    W = as_array(name, value, (N,), (N, N))
    if W.ndim == 2:
        return as_covariance(name, W, definite=definite)
    if (W <= 0 if definite else W < 0).any():
        kind = "positive" if definite else "non-negative"
        raise ValueError(f"{name} must hold {kind} numbers, got {W.min():g}")
    return W


def as_system(H: ArrayLike, z: ArrayLike, *, full_rank: bool) -> tuple[Floats, Floats]:
    """Return H and z in float32 if both came so, and otherwise in float64."""
    matrix = as_full_rank("H", H) if full_rank else as_array("H", H, (None, None))
    vector = as_array("z", z, (len(matrix),))
    single = np.asarray(H).dtype == np.asarray(z).dtype == np.float32
    dtype = np.float32 if single else np.float64
    return matrix.astype(dtype), vector.astype(dtype)


def solve_unless_singular(name: str, A: Floats, B: Floats) -> Floats:
    """Solve A X = B however few digits survive; fail only if elimination meets a zero."""
    try:
        return np.linalg.solve(A, B)
    except np.linalg.LinAlgError:
        raise _singular(name) from None


def invert(name: str, A: Array, *, size: Array | None = None) -> Array:
    """Return the inverse of A, unless round-off in its entries could make it singular.

    `size` is the magnitude of the terms that were summed into each entry, if they may have
    cancelled. The test, on the spectral radius of |A^-1| size, ignores the units of rows and
    columns.
    """
    inverse = np.asarray(solve_unless_singular(name, A, np.eye(len(A))), np.float64)
    with np.errstate(over="ignore", invalid="ignore"):
        growth = SINGULAR * np.abs(inverse) @ (np.abs(A) if size is None else size)
    if not np.isfinite(growth).all():
        raise _singular(name)
    if growth.sum(axis=1).max(initial=0.0) >= 1 and np.abs(np.linalg.eigvals(growth)).max() >= 1:
        raise _singular(name)
    return inverse


def solve(name: str, A: Array, B: Array, *, size: Array | None = None) -> Array:
    """Solve A X = B, after the test of `invert`."""
    invert(name, A, size=size)
    return np.asarray(np.linalg.solve(A, B), np.float64)


def _singular(name: str) -> ValueError:
    return ValueError(f"{name} must be invertible, but is singular to working precision")
