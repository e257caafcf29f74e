"""Angles, which are the same after a whole turn."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count

TURN = 2 * np.pi


def wrap_angle(angle: ArrayLike) -> Array:
    """Return the same angles between -pi and pi: angle - 2 pi round(angle / 2 pi).

    An angle already in that range is returned to the last bit, and NaN stays NaN.

    Examples
    --------
    >>> np.degrees(wrap_angle(np.radians([-179 - 179, 10]))).round(6)
    array([ 2., 10.])
    """
    angle = as_array("angle", angle, gaps=True)
    return angle - 2 * np.pi * np.round(angle / (2 * np.pi))


def wrapped(x: Array, angles: tuple[int, ...]) -> Array:
    """Return x with the listed components of its last axis wrapped."""
    if angles:
        x = x.copy()
        for i in angles:
            if x.ndim > 1 or abs(x[i]) > np.pi:
                x[..., i] -= TURN * np.rint(x[..., i] / TURN)
    return x


def as_angles(name: str, angles: Sequence[int], size: int) -> tuple[int, ...]:
    """Return the indices of the components that are angles."""
    if np.ndim(angles) != 1:
        raise ValueError(f"{name} must be a list of indices, such as [0], got {angles!r}")
    indices = tuple(sorted({as_count(f"each index in {name}", i) for i in angles}))
    if indices and indices[-1] >= size:
        raise ValueError(f"{name} must hold indices below {size}, got {indices[-1]}")
    return indices
