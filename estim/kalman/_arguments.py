"""Checks of the measurements, the inputs and the start that all filters share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estim._checks import Array, as_array, as_covariance, as_number
from estim.kalman.model import StateSpace, as_model, each_step

Mask = NDArray[np.bool_]


def as_measurements(model: StateSpace, z: ArrayLike) -> tuple[Array, bool]:
    """Return z as (runs, N, m), and whether it came with an axis of runs."""
    m = as_model(model).n_measurements
    shapes = [(None, m), (None, None, m), (None,)]
    z = as_array("z", z, *shapes[: 2 + (m == 1)], gaps=True)
    if z.size == 0:
        raise ValueError(f"z must hold at least one measurement, got shape {z.shape}")
    many = z.ndim == 3
    z = z if many else z.reshape(1, -1, m)
    if model.n_steps not in (None, z.shape[1]):
        raise ValueError(f"z must have the model's {model.n_steps} steps, got {z.shape[1]}")
    return z, many


def as_one_run(model: StateSpace, z: ArrayLike) -> Array:
    """Return z as (N, m), for a method that takes no axis of runs."""
    z, many = as_measurements(model, z)
    if many:
        raise ValueError(f"z must be one run of shape (N, m), got {z.shape}")
    return z[0]


def shared_gaps(z: Array) -> Mask:
    """Return which components (N, m) are seen, for a method that needs all runs to agree."""
    seen = ~np.isnan(z)
    if (seen != seen[0]).any():
        raise ValueError("z must have the same gaps in every run; pass such runs one at a time")
    return seen[0]


def as_drive(model: StateSpace, u: ArrayLike | None, steps: int, runs: int | None) -> Array:
    """Return B u as (1 or runs, N, n); `runs` is None for a single run."""
    if model.B is None:
        if u is not None:
            raise ValueError("u was given, but the model has no input matrix B")
        return np.broadcast_to(0.0, (1, steps, model.n_states))
    p = model.B.shape[-1]
    if u is None:
        raise ValueError(f"the model has an input matrix B, so u of shape ({steps}, {p}) is needed")
    shapes = [(steps, p), *[(steps,)] * (p == 1), *[(runs, steps, p)] * (runs is not None)]
    u = as_array("u", u, *shapes).reshape(-1, steps, p, 1)
    return (each_step("B", model.B, steps) @ u)[..., 0]


def as_vector(name: str, value: ArrayLike, size: int, *, gaps: bool = False) -> Array:
    """Return a vector; a number will do for a vector of one."""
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
    entries = np.array(P0, dtype=object)
    if entries.shape == (n, n):
        unknown = np.diagonal(entries) == np.inf
    if unknown.any():
        entries[unknown, unknown] = 0.0
        P0 = as_array("P0", entries)
        if P0[unknown].any() or P0[:, unknown].any():
            raise ValueError("P0 must be zero in the row and column of an infinite variance")
    return as_mean(x0, n, runs), as_start_covariance(P0, n), unknown


def as_forgetting(forgetting: float) -> float:
    """Return a forgetting factor."""
    forgetting = as_number("forgetting", forgetting)
    if not 0 < forgetting <= 1:
        raise ValueError(f"forgetting must lie in (0, 1], got {forgetting:g}")
    return forgetting
