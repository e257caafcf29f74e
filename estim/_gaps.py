"""The rows of a regression at which z is missing: whatever else stands in them is ignored."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, Mask, Shape, as_array, as_floats


def as_rows(name: str, value: ArrayLike, *shapes: Shape) -> Array:
    """Return `value` in one of `shapes`, finite or not, for `blank_rows` or `blank_noise`."""
    try:
        return as_array(name, value, *shapes, gaps=True)
    except ValueError:
        array = as_floats(name, value)
        if not np.isinf(array).any():
            raise
        as_array(name, np.zeros(array.shape), *shapes)
        return array


def blank_rows(name: str, rows: Array, missing: Mask) -> Array:
    """Return regressors with zeros where z is `missing`, if they are finite everywhere else."""
    if missing.any():
        rows = np.where(np.expand_dims(missing, tuple(range(missing.ndim, rows.ndim))), 0.0, rows)
    return _finite(name, rows)


def blank_noise(name: str, noise: Array, missing: Mask, *, matrices: bool) -> Array:
    """Return variances, or covariance `matrices`, with unit white noise where z is `missing`."""
    if missing.any() and matrices:
        crossed = missing[..., :, None] | missing[..., None, :]
        noise = np.where(crossed, np.eye(missing.shape[-1]), noise)
    elif missing.any():
        noise = np.where(missing, 1.0, noise)
    return _finite(name, noise)


def _finite(name: str, array: Array) -> Array:
    finite = np.isfinite(array)
    if not finite.all():
        index = np.argwhere(~finite)[0].tolist() if array.ndim else []
        place = f" at index {index}" if index else ""
        raise ValueError(
            f"{name} must be finite where z is present, got {array[tuple(index)]}{place}: fill it "
            "in, or put NaN in z there to leave that measurement out"
        )
    return array
