"""The polynomials of an ARMA model, and ways to keep their roots inside the unit circle."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array


def as_coefficients(name: str, value: ArrayLike) -> Array:
    """Return `value` as a vector of coefficients, which may be empty."""
    return np.atleast_1d(as_array(name, value, (), (None,)))


def monic(coefficients: Array, period: int = 1) -> Array:
    """Return 1 + c_1 q^-period + c_2 q^-2period + ..."""
    polynomial = np.zeros(len(coefficients) * period + 1)
    polynomial[0], polynomial[period::period] = 1.0, coefficients
    return polynomial


def padded(values: Array, length: int) -> Array:
    """Return `values` cut or filled up with zeros to `length` rows."""
    result = np.zeros((length, *values.shape[1:]))
    result[: len(values)] = values[:length]
    return result


def convolution_matrix(polynomial: Array, rows: int, columns: int) -> Array:
    """Return the matrix that multiplies a sequence of `columns` values by the polynomial."""
    lags = np.arange(rows)[:, None] - np.arange(columns)
    return padded(polynomial[:rows], rows + columns)[lags]


def from_partial(partial: Array) -> Array:
    """Return the AR coefficients that have these partial autocorrelations."""
    ar = partial.copy()
    for order in range(1, len(ar)):
        ar[:order] -= partial[order] * ar[:order][::-1]
    return ar


def to_partial(ar: Array) -> Array | None:
    """Undo `from_partial`; None if the model is not stationary."""
    partial = ar.copy()
    for order in range(len(ar) - 1, -1, -1):
        last, rest = partial[order], partial[:order]
        if not abs(last) < 1:
            return None
        partial[:order] = (rest + last * rest[::-1]) / (1 - last**2)
    return partial


def reflected(coefficients: Array) -> Array:
    """Mirror the roots of `monic(coefficients)` that lie outside the unit circle."""
    if to_partial(-coefficients) is not None:
        return coefficients
    roots = np.roots(monic(coefficients))
    return np.asarray(np.poly(roots / np.maximum(np.abs(roots), 1) ** 2).real[1:], np.float64)
