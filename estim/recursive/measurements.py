"""Check measurements of any accepted shape, and bring them to one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estim._checks import Array, Shape, as_array, as_covariance, as_variances


class Measurements(NamedTuple):
    """H (N, m, n), z (N, m, outputs) and R (N, m, m), with `missing` (N, m).

    A missing component has become the empty statement 0 = 0 x + v, uncorrelated with the others.
    """

    H: Array
    z: Array
    R: Array
    missing: NDArray[np.bool_]


def as_record(H: ArrayLike, z: ArrayLike, var: ArrayLike) -> tuple[Measurements, bool, int | None]:
    """A whole record, whether it is of vectors, and its outputs (None if z has no such axis)."""
    H = as_array("H", H, (None, None), (None, None, None))
    if 0 in H.shape[1:]:
        raise ValueError(f"H must have at least one column and one row a step, got {H.shape}")
    vector, lead = H.ndim == 3, H.shape[:-1]
    shapes: list[Shape] = [lead, (*lead, None)]
    if lead[1:] == (1,):
        shapes.append(lead[:1])
    z = as_array("z", z, *shapes, gaps=True)
    outputs = z.shape[-1] if z.ndim == H.ndim else None
    if outputs == 0:
        raise ValueError(f"z must have at least one output, got shape {z.shape}")
    H = H if vector else H[:, None]
    N, m, _ = H.shape
    var = as_array("var", var, (), (N,), *([(m,), (N, m), (m, m), (N, m, m)] if vector else []))
    if N == m > 1 and var.ndim in (1, 2):
        raise ValueError(
            f"var of shape {var.shape} can be read in two ways, since there are {N} steps of "
            f"{m} components: give one covariance a step, in shape {(N, m, m)}"
        )
    full = var.ndim == 3 or var.shape == (m, m)
    R = _noise(var[:, None] if var.shape == (N,) else var, m, full)
    return _blank_gaps(H, z.reshape(N, m, outputs or 1), R), vector, outputs


def as_step(
    H: ArrayLike, z: ArrayLike, var: ArrayLike, n: int, outputs: int | None
) -> tuple[Measurements, bool]:
    """One step as a record of length one, and whether it is a vector measurement."""
    H = as_array("H", H, (n,), (None, n))
    if H.size == 0:
        raise ValueError(f"H must have at least one row, got shape {H.shape}")
    vector, m = H.ndim == 2, H.size // n
    shape = H.shape[:-1] + ((outputs,) if outputs else ())
    z = as_array("z", z, shape, *([()] if shape == (1,) and not outputs else []), gaps=True)
    var = as_array("var", var, (), *([(m,), (m, m)] if vector else []))
    R = _noise(var, m, full=var.ndim == 2)
    return _blank_gaps(H.reshape(1, m, n), z.reshape(1, m, -1), R), vector


def _noise(var: Array, m: int, full: bool) -> Array:
    if full and m > 1:
        return as_covariance("var", var, definite=True)
    var = as_variances("var", var)
    return var if full else var[..., None] * np.eye(m)


def _blank_gaps(H: Array, z: Array, R: Array) -> Measurements:
    N, m, _ = H.shape
    gaps = np.isnan(z)
    missing = np.asarray(gaps.any(axis=2))
    if not missing.any():
        return Measurements(H, z, np.broadcast_to(R, (N, m, m)), missing)
    partial = missing & ~gaps.all(axis=2)
    if partial.any():
        raise ValueError(
            "z must be missing in all outputs or in none, because they share one covariance, but "
            f"step {np.argwhere(partial)[0, 0]} lacks only some: estimate those outputs separately"
        )
    rows = missing[:, :, None]
    R = np.where(rows | rows.mT, np.eye(m), R)
    return Measurements(np.where(rows, 0.0, H), np.where(rows, 0.0, z), R, missing)
