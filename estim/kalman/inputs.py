"""The measurements and the known inputs of a record, checked against its model."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array
from estim.kalman.model import StateSpace, as_model, each_step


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


def as_drive(model: StateSpace, u: ArrayLike | None, steps: int, runs: int | None) -> Array:
    """Return B u as (1 or runs, N, n); `runs` is None for a single run."""
    return _effect("B", model.B, _as_inputs(model, u, steps, runs), model.n_states)


def as_feedthrough(model: StateSpace, u: ArrayLike | None, steps: int, runs: int | None) -> Array:
    """Return D u as (1 or runs, N, m); `runs` is None for a single run."""
    return _effect("D", model.D, _as_inputs(model, u, steps, runs), model.n_measurements)


def as_record(model: StateSpace, z: ArrayLike, u: ArrayLike | None) -> tuple[Array, Array, bool]:
    """Return z - D u as (runs, N, m), B u as (1 or runs, N, n), and whether z had many runs."""
    z, many = as_measurements(model, z)
    size = z.shape[1], len(z) if many else None
    if model.D is not None:
        z -= as_feedthrough(model, u, *size)
    return z, as_drive(model, u, *size), many


def as_one_record(model: StateSpace, z: ArrayLike, u: ArrayLike | None) -> tuple[Array, Array]:
    """Return z - D u as (N, m) and B u as (N, n), for a method that takes no axis of runs."""
    z, drive, _ = as_record(model, as_one_run(model, z), u)
    return z[0], drive[0]


def _as_inputs(model: StateSpace, u: ArrayLike | None, steps: int, runs: int | None) -> Array:
    """Return u as (1 or runs, N, p, 1)."""
    p = model.n_inputs
    if not p:
        if u is not None:
            raise ValueError("u was given, but the model has no input matrix B or D")
        return np.empty((1, steps, 0, 1))
    if u is None:
        matrix = "an input matrix B" if model.D is None else "a feedthrough D"
        raise ValueError(f"the model has {matrix}, so u of shape ({steps}, {p}) is needed")
    shapes = [(steps, p), *[(steps,)] * (p == 1), *[(runs, steps, p)] * (runs is not None)]
    return as_array("u", u, *shapes).reshape(-1, steps, p, 1)


def _effect(name: str, M: Array | None, u: Array, size: int) -> Array:
    steps = u.shape[1]
    if M is None:
        return np.broadcast_to(0.0, (1, steps, size))
    return (each_step(name, M, steps) @ u)[..., 0]
