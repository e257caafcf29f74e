"""Argument checks shared by the estimators.

Each check returns a float64 copy, so that no estimator can change its caller's data, or raises a
``ValueError`` that names the argument, what was expected and what came.
"""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Matrix = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Shape = tuple[int | None, ...]

EPS = float(np.finfo(np.float64).eps)

# How far a covariance, scaled to a unit diagonal, may stray from symmetry and definiteness.
_ROUND_OFF = 1e-9


def as_array(name: str, value: ArrayLike, *shapes: Shape, gaps: bool = False) -> Array:
    """Return `value` as finite real numbers in one of `shapes`; None stands for any length.

    With `gaps`, NaN (or a masked entry) is let through as a missing value.
    """
    try:
        raw = np.asarray(value)
        if value is None or raw.dtype.kind not in "biufO":
            raise TypeError(f"its type is {type(value).__name__} ({raw.dtype})")
        if raw.dtype.kind == "O" and any(x is None or isinstance(x, str | bytes) for x in raw.flat):
            raise TypeError("it holds text or None")
        array = raw.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of real numbers, but {error}") from None
    if hasattr(value, "mask") and hasattr(value, "filled"):
        array[np.broadcast_to(value.mask, array.shape)] = np.nan
    if shapes and not any(_fits(array.shape, shape) for shape in shapes):
        expected = " or ".join(_describe(shape) for shape in shapes)
        raise ValueError(f"{name} must have shape {expected}, got {array.shape}")
    bad = np.isinf(array) if gaps else ~np.isfinite(array)
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        place = f" at index {list(index)}" if index else ""
        allowed = "finite or NaN (missing)" if gaps else "finite"
        raise ValueError(f"{name} must be {allowed}, got {array[index]}{place}")
    return array


def as_number(name: str, value: ArrayLike) -> float:
    """Return `value` as one finite real number."""
    return float(as_array(name, value, ()))


def as_count(name: str, value: object, least: int = 0) -> int:
    """Return `value` as a whole number no smaller than `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(value)


def as_matrix(
    name: str, value: ArrayLike, rows: int | None, columns: int | None, *, stack: bool = False
) -> Array:
    """Return a matrix, or with `stack` perhaps N of them; a number is a 1 x 1 matrix."""
    matrix = as_array(name, value)
    if matrix.ndim == 0 and rows in (None, 1) and columns in (None, 1):
        return matrix.reshape(1, 1)
    shapes = [(rows, columns), (None, rows, columns)]
    matrix = as_array(name, matrix, *shapes[: 1 + stack])
    if matrix.size == 0:
        raise ValueError(f"{name} must not be empty, got shape {matrix.shape}")
    return matrix


def as_square(name: str, value: ArrayLike, *, stack: bool = False) -> Array:
    """Return a square matrix of any size, or with `stack` perhaps N of them."""
    matrix = as_matrix(name, value, None, None, stack=stack)
    if matrix.shape[-1] != matrix.shape[-2]:
        raise ValueError(f"{name} must be a square matrix, got shape {matrix.shape}")
    return matrix


def as_variances(name: str, value: ArrayLike, *shapes: Shape) -> Array:
    """Return `value` as strictly positive variances in one of `shapes`."""
    variances = as_array(name, value, *shapes)
    if (variances <= 0).any():
        raise ValueError(f"{name} must hold positive variances, got {variances.min():g}")
    return variances


def as_covariance(name: str, value: ArrayLike, *shapes: Shape, definite: bool = False) -> Array:
    """Return `value` as a symmetric, non-negative matrix, or a stack of them.

    With `definite` a singular matrix is refused too. The tests are made on the correlation
    matrix, so their outcome does not depend on the units of the components. A variance of zero
    has no unit of its own; its row may stray from zero by the round-off of the largest entry.
    """
    cov = as_array(name, value, *shapes)
    if cov.ndim < 2 or cov.shape[-1] != cov.shape[-2]:
        raise ValueError(f"{name} must be a square matrix, got shape {cov.shape}")
    if cov.size == 0:
        return cov
    kind = "positive definite" if definite else "positive semi-definite"
    variances = np.diagonal(cov, axis1=-2, axis2=-1)
    largest = np.abs(cov).max(axis=(-2, -1))[..., None]
    if (variances < -16 * EPS * largest).any():
        raise ValueError(f"{name} must be {kind}, got the negative variance {variances.min():g}")
    vanishing = np.where(largest > 0, largest * (16 * EPS / _ROUND_OFF), 1.0)
    scale = np.sqrt(np.where(variances > 0, variances, vanishing))
    correlation = cov / scale[..., :, None] / scale[..., None, :]
    if np.abs(correlation - correlation.mT).max() > _ROUND_OFF:
        gap = np.abs(cov - cov.mT).max()
        raise ValueError(f"{name} must be symmetric, but differs from its transpose by {gap:g}")
    smallest = np.linalg.eigvalsh(correlation).min()
    if smallest < -_ROUND_OFF:
        raise ValueError(f"{name} must be {kind}, but has a negative eigenvalue")
    if definite and smallest <= cov.shape[-1] * EPS:
        raise ValueError(f"{name} must be {kind}, but is singular")
    return cov / 2 + cov.mT / 2


def _fits(actual: tuple[int, ...], wanted: Shape) -> bool:
    return len(actual) == len(wanted) and all(
        want in (None, have) for have, want in zip(actual, wanted, strict=True)
    )


def _describe(shape: Shape) -> str:
    if not shape:
        return "() (a single number)"
    sizes = ", ".join("any" if size is None else str(size) for size in shape)
    return f"({sizes},)" if len(shape) == 1 else f"({sizes})"
