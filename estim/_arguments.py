"""Checks of the arguments that all filters share: the start, the gaps and forgetting."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, Mask, as_array, as_covariance, as_floats, as_number


def shared_gaps(z: Array) -> Mask:
    """Return which components (N, m) are seen, for a method that needs all runs to agree."""
    seen = ~np.isnan(z)
    if (seen != seen[0]).any():
        raise ValueError("z must have the same gaps in every run; pass such runs one at a time")
    return seen[0]


def as_vector(name: str, value: ArrayLike | None, size: int, *, gaps: bool = False) -> Array:
    """Return a vector; a number will do for a vector of one, and with `gaps` None for all gaps."""
    if gaps and value is None:
        return np.full(size, np.nan)
    return as_array(name, value, (size,), *[()] * (size == 1), gaps=gaps).reshape(size)


def as_mean(x0: ArrayLike | None, n: int, runs: int | None) -> Array:
    """Return x0 as (1 or runs, n); it is zero by default."""
    if x0 is None:
        return np.zeros((1, n))
    shapes = [(n,), *[()] * (n == 1), *[(runs, n)] * (runs is not None)]
    return as_array("x0", x0, *shapes).reshape(-1, n)


def as_start_covariance(P0: ArrayLike, n: int) -> Array:
    """Return a finite P0; a number c means c I."""
    P0 = as_array("P0", P0, (n, n), ())
    return as_covariance("P0", P0 * np.eye(n) if P0.ndim == 0 else P0)


def as_prior(
    x0: ArrayLike | None, P0: ArrayLike | None, n: int, runs: int | None
) -> tuple[Array, Array, Mask]:
    """Return x0, the finite part of P0, and which states start unknown."""
    if P0 is None:
        if x0 is not None:
            raise ValueError("x0 needs P0: without P0 the start is diffuse and x0 has no effect")
        return np.zeros((1, n)), np.zeros((n, n)), np.ones(n, dtype=bool)
    unknown = np.zeros(n, dtype=bool)
    P0 = as_floats("P0", P0)
    if P0.shape == (n, n):
        unknown = np.diagonal(P0) == np.inf
    if unknown.any():
        P0[unknown, unknown] = 0.0
        P0 = as_array("P0", P0)
        if P0[unknown].any() or P0[:, unknown].any():
            raise ValueError("P0 must be zero in the row and column of an infinite variance")
    return as_mean(x0, n, runs), as_start_covariance(P0, n), unknown


def as_forgetting(forgetting: float) -> float:
    """Return a forgetting factor."""
    forgetting = as_number("forgetting", forgetting)
    if not 0 < forgetting <= 1:
        raise ValueError(f"forgetting must lie in (0, 1], got {forgetting:g}")
    return forgetting
