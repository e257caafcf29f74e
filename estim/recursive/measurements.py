"""Check measurements of any accepted shape, and bring them to one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estim._checks import Array, Shape, as_array, as_covariance, as_variances
from estim._gaps import as_rows, blank_noise, blank_rows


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
    H = as_rows("H", H, (None, None), (None, None, None))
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
    N, m = (*lead, 1)[:2]
    var = as_rows("var", var, (), (N,), *([(m,), (N, m), (m, m), (N, m, m)] if vector else []))
    if N == m > 1 and var.ndim in (1, 2):
        raise ValueError(
            f"var of shape {var.shape} can be read in two ways, since there are {N} steps of "
            f"{m} components: give one covariance a step, in shape {(N, m, m)}"
        )
    full = var.ndim == 3 or var.shape == (m, m)
    var = var[:, None] if var.shape == (N,) else var
    return _blank_gaps(H, z.reshape(N, m, outputs or 1), var, full), vector, outputs


def as_step(
    H: ArrayLike, z: ArrayLike, var: ArrayLike, n: int, outputs: int | None
) -> tuple[Measurements, bool]:
    """One step as a record of length one, and whether it is a vector measurement."""
    H = as_rows("H", H, (n,), (None, n))
    if H.size == 0:
        raise ValueError(f"H must have at least one row, got shape {H.shape}")
    vector, m = H.ndim == 2, H.size // n
    shape = H.shape[:-1] + ((outputs,) if outputs else ())
    z = as_array("z", z, shape, *([()] if shape == (1,) and not outputs else []), gaps=True)
    var = as_rows("var", var, (), *([(m,), (m, m)] if vector else []))
    return _blank_gaps(H, z.reshape(1, m, -1), var, full=var.ndim == 2), vector


def _blank_gaps(H: Array, z: Array, var: Array, full: bool) -> Measurements:
    """H has a row for each component of z (N, m, outputs); `full` says if `var` holds matrices."""
    N, m, _ = z.shape
    gaps = np.isnan(z)
    missing = np.asarray(gaps.any(axis=2))
    if missing.any():
        partial = missing & ~gaps.all(axis=2)
        if partial.any():
            raise ValueError(
                "z must be missing in all outputs or in none, because they share one covariance, "
                f"but step {np.argwhere(partial)[0, 0]} lacks only some: estimate those outputs "
                "separately"
            )
        z = np.where(gaps, 0.0, z)
    H = blank_rows("H", H, missing.reshape(H.shape[:-1])).reshape(N, m, H.shape[-1])
    var = blank_noise("var", var, missing, matrices=full)
    if full and m > 1:
        R = as_covariance("var", var, definite=True)
    else:
        R = as_variances("var", var) if full else as_variances("var", var)[..., None] * np.eye(m)
    return Measurements(H, z, np.broadcast_to(R, (N, m, m)), missing)
