"""Argument checks shared by the estimators.

Each check returns a float64 copy, so that no estimator can change its caller's data, or raises a
``ValueError`` that names the argument, what was expected and what came.
"""

import numbers
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Matrix = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Shape = tuple[int | None, ...]

EPS = float(np.finfo(np.float64).eps)

# The relative error of a number that was printed with six digits, or made in single precision.
_ROUNDING = 5e-6

_FLOATS = frozenset({float, np.float64})
_NUMBERS = _FLOATS | {int, bool, np.int64}
_GAPS = frozenset({"NoneType", "NAType", "MaskedConstant"})  # by name, to import no pandas
_NOT_REAL = (str, bytes, complex, np.complexfloating, np.datetime64, np.timedelta64)


def as_floats(name: str, value: object, *, keep_float32: bool = False) -> Array:
    """Return a plain float64 copy of real numbers in any container, with NaN for each gap.

    This is the library's one conversion. A gap is NaN, None, a masked entry or pandas' NA. With
    `keep_float32`, float32 stays float32.
    """
    if type(value) is np.ndarray and value.dtype == float:
        return value.copy()
    if type(value) in _FLOATS or (type(value) is list and _FLOATS.issuperset(map(type, value))):
        return np.array(value)
    try:
        if value is None:
            raise TypeError("it is None")
        raw = np.asarray(_unmasked(value))
        if raw.dtype.kind == "O":
            raw = _from_objects(raw)
        if raw.dtype.kind not in "biufO":
            raise TypeError(f"its type is {type(value).__name__} ({raw.dtype})")
        single = keep_float32 and raw.dtype == np.float32
        return raw.astype(np.float32 if single else np.float64, "C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of real numbers, but {error}") from None


def stands_for_vector(value: object) -> bool:
    """Tell a data frame of one column, or a thin np.matrix: neither can have a single axis."""
    shape = getattr(value, "shape", ())
    if isinstance(value, np.matrix):
        return 1 in shape
    return hasattr(type(value), "columns") and shape[1:] == (1,)


def as_array(name: str, value: ArrayLike | None, *shapes: Shape, gaps: bool = False) -> Array:
    """Return `value` as finite real numbers in one of `shapes`; None stands for any length.

    With `gaps`, a missing value is let through as NaN. A data frame of one column is a vector
    where no matrix fits.
    """
    array = as_floats(name, value)
    if shapes and not any(_fits(array.shape, shape) for shape in shapes):
        if not (stands_for_vector(value) and any(_fits((array.size,), s) for s in shapes)):
            expected = " or ".join(_describe(shape) for shape in shapes)
            raise ValueError(f"{name} must have shape {expected}, got {array.shape}")
        array = array.ravel()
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

    A matrix that rounding to six digits has left asymmetric or indefinite is replaced by the
    nearest covariance, so that every form of a filter works on the same one. With `definite` a
    singular matrix is refused too. The tests are made on the correlations, and so do not depend on
    the units of the components. A variance of zero has no unit of its own; its row may stray from
    zero by the round-off of the largest entry.
    """
    given = as_array(name, value, *shapes)
    if given.ndim < 2 or given.shape[-1] != given.shape[-2]:
        raise ValueError(f"{name} must be a square matrix, got shape {given.shape}")
    if given.size == 0:
        return given
    kind = "positive definite" if definite else "positive semi-definite"
    n, variances = given.shape[-1], np.diagonal(given, axis1=-2, axis2=-1)
    largest = np.abs(given).max(axis=(-2, -1))[..., None]
    if (variances < -16 * EPS * largest).any():
        raise ValueError(f"{name} must be {kind}, got the negative variance {variances.min():g}")
    vanishing = np.where(largest > 0, largest * (16 * EPS / _ROUNDING), 1.0)
    scale = np.sqrt(np.where(variances > 0, variances, vanishing))
    correlation = given / scale[..., :, None] / scale[..., None, :]
    smallest = np.linalg.eigvalsh(correlation / 2 + correlation.mT / 2)[..., 0]
    asymmetric = np.abs(correlation - correlation.mT).max(axis=(-2, -1)) > 2 * _ROUNDING
    indefinite = (smallest < -4 * n * EPS) | (variances < 0).any(axis=-1)
    cov = given / 2 + given.mT / 2
    if (flawed := asymmetric | indefinite).any():
        cov[flawed] = _unrounded(name, kind, given[flawed], scale[flawed])
    if definite and smallest.min() <= n * EPS:
        raise ValueError(f"{name} must be {kind}, but is singular")
    return cov


def _unrounded(name: str, kind: str, cov: Array, scale: Array) -> Array:
    """Return the covariances nearest to a stack, or raise if rounding cannot explain the flaw."""
    last_place = _last_place(cov)
    unit = np.sqrt(np.maximum(scale**2, last_place / 2 / _ROUNDING))
    scaled = cov / unit[:, :, None] / unit[:, None]
    if np.abs(scaled - scaled.mT).max() > 2 * _ROUNDING:
        gap = np.abs(cov - cov.mT).max()
        raise ValueError(f"{name} must be symmetric, but differs from its transpose by {gap:g}")
    values, vectors = np.linalg.eigh(scaled / 2 + scaled.mT / 2)
    errors = np.maximum(
        _ROUNDING * np.abs(scaled), last_place / 2 / unit[:, :, None] / unit[:, None]
    )
    if (values[:, 0] < -np.maximum(errors.sum(axis=-1).max(axis=-1), _ROUNDING)).any():
        raise ValueError(f"{name} must be {kind}, but has a negative eigenvalue")
    L = (unit * cov.any(axis=-1))[:, :, None] * vectors * np.sqrt(np.maximum(values, 0))[:, None]
    nearest = L @ L.mT
    return np.asarray(nearest / 2 + nearest.mT / 2)


def _last_place(cov: Array) -> float:
    """Return 1e-6 for numbers that were printed with six decimals, and so on to ten; or zero.

    Round numbers such as 0.0011 are taken at their word: one at least must have four digits.
    """
    for decimals in range(6, 11):
        if np.abs(cov).max() < 1e9 and (np.round(cov, decimals) == cov).all():
            whole = set(np.rint(np.abs(cov) * 10.0**decimals).flat)
            digits = max(len(f"{entry:.0f}".rstrip("0")) for entry in whole)
            return 10.0**-decimals if digits >= 4 else 0.0
    return 0.0


def _unmasked(value: Any) -> Any:
    """Put NaN for the masked entries, which np.asarray would uncover, however deep in lists."""
    if isinstance(value, np.ndarray):
        if hasattr(type(value), "mask") and value.dtype.kind in "biufO":
            return np.where(value.mask, np.nan, np.asarray(value))  # type: ignore[attr-defined]
    elif isinstance(value, list | tuple | deque) and not _NUMBERS.issuperset(map(type, value)):
        return _filled_rows([_unmasked(entry) for entry in value])
    return value


def _filled_rows(rows: list[Any]) -> list[Any]:
    """Let one None among rows stand for a whole row of gaps."""
    if any(row is None for row in rows):
        gap = np.full(next((np.shape(row) for row in rows if row is not None), ()), np.nan)
        return [gap if row is None else row for row in rows]
    return rows


def _from_objects(raw: NDArray[Any]) -> NDArray[Any]:
    """Put None, which NumPy casts to NaN, for each gap, and open entries that are whole rows."""
    kinds = set(map(type, raw.flat))
    if refused := [kind.__name__ for kind in kinds if issubclass(kind, _NOT_REAL)]:
        raise TypeError(f"it holds {min(refused)}")
    if gaps := {kind for kind in kinds if kind.__name__ in _GAPS}:
        entries = (None if type(entry) in gaps else entry for entry in raw.flat)
        raw = np.fromiter(entries, object, raw.size).reshape(raw.shape)
    if any(issubclass(kind, list | tuple | np.ndarray) for kind in kinds - gaps):
        rows = np.asarray(_unmasked(raw.tolist()))
        return _from_objects(rows) if rows.dtype.kind == "O" and rows.ndim > raw.ndim else rows
    return raw


def _fits(actual: tuple[int, ...], wanted: Shape) -> bool:
    return len(actual) == len(wanted) and all(
        want in (None, have) for have, want in zip(actual, wanted, strict=True)
    )


def _describe(shape: Shape) -> str:
    if not shape:
        return "() (a single number)"
    sizes = ", ".join("any" if size is None else str(size) for size in shape)
    return f"({sizes},)" if len(shape) == 1 else f"({sizes})"
