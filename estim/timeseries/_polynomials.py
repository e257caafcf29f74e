"""The polynomials of an ARMA model, and ways to keep their roots inside the unit circle.

Coefficients lie along the last axis; any axes before it hold several models.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import ArrayLike

from estim._checks import Array, Mask, as_array


def as_coefficients(name: str, value: ArrayLike) -> Array:
    """Return `value` as a vector of coefficients, which may be empty."""
    return np.atleast_1d(as_array(name, value, (), (None,)))


def product(first: Array, second: Array, period: int = 1) -> Array:
    """Return first(q) second(q^period)."""
    length, terms = first.shape[-1], second.shape[-1]
    result = np.zeros((*first.shape[:-1], length + period * (terms - 1)))
    for k in np.flatnonzero(second.reshape(-1, terms).any(axis=0)):
        result[..., k * period : k * period + length] += second[..., k, None] * first
    return result


def padded(values: Array, length: int) -> Array:
    """Return `values` cut or filled up with zeros to `length`."""
    result = np.zeros((*values.shape[:-1], length))
    result[..., : values.shape[-1]] = values[..., :length]
    return result


def delayed(values: Array, count: int, length: int) -> Array:
    """Return a view whose row j is `values` delayed by j: u @ it is the convolution with u."""
    line = np.zeros((*values.shape[:-1], count + length))
    line[..., count : count + values.shape[-1]] = values[..., :length]
    strides = (*line.strides[:-1], -line.itemsize, line.itemsize)
    return as_strided(line[..., count:], (*line.shape[:-1], count, length), strides)


def overhang(polynomial: Array, order: int) -> Array:
    """Return what each of `order` samples adds, through the polynomial, to as many after them."""
    return delayed(polynomial, order, 2 * order)[..., order:].copy()


def inverse_series(C: Array, length: int) -> Array:
    """Return the first terms of the impulse response of 1 / C, for a monic C."""
    order = C.shape[-1] - 1
    if order == 0:
        return padded(C, length)
    size = min(max(order, round(length**0.5)), length)
    h, weights = np.zeros((*C.shape[:-1], order + length + size)), -C[..., :0:-1]
    h[..., order] = 1.0
    for t in range(1, size):
        h[..., order + t] = np.vecdot(weights, h[..., t : order + t])
    if size < length:
        onwards = -overhang(C, order) @ delayed(h[..., order:], order, size).copy()
        for t in range(size, length, size):
            h[..., None, order + t : order + t + size] = h[..., None, t : order + t] @ onwards
    # Left in, the tail would reach the subnormal numbers, which are very slow.
    h[np.abs(h) < 1e-40] = 0.0
    return h[..., order : order + length]


def from_partial(partial: Array) -> Array:
    """Return the AR coefficients that have these partial autocorrelations."""
    ar = partial.copy()
    for order in range(1, ar.shape[-1]):
        ar[..., :order] -= partial[..., order, None] * ar[..., order - 1 :: -1]
    return ar


def to_partial(ar: Array) -> Array:
    """Undo `from_partial`. If the model is not stationary, some are NaN or not below 1 in size."""
    partial = ar.copy()
    with np.errstate(all="ignore"):
        for order in range(ar.shape[-1] - 1, 0, -1):
            last, rest = partial[..., order, None], partial[..., :order]
            partial[..., :order] = (rest + last * rest[..., ::-1]) / (1 - last**2)
    return partial


def is_stationary(ar: Array) -> Mask:
    """Return whether all poles lie inside the unit circle."""
    return np.asarray((np.abs(to_partial(ar)) < 1).all(axis=-1))


def reflected(coefficients: Array) -> Array:
    """Mirror the roots of `monic(coefficients)` that lie outside the unit circle."""
    order, outside = coefficients.shape[-1], ~is_stationary(-coefficients)
    if not outside.any():
        return coefficients
    companion = np.tile(np.eye(order, k=-1), (outside.sum(), 1, 1))
    companion[:, 0] = -coefficients[outside]
    roots = np.linalg.eigvals(companion)
    mirrored = np.eye(1, order + 1, dtype=complex).repeat(len(roots), axis=0)
    for root in (roots / np.maximum(np.abs(roots), 1) ** 2).T:
        mirrored[:, 1:] -= root[:, None] * mirrored[:, :-1]
    result = coefficients.copy()
    result[outside] = mirrored[:, 1:].real
    return result
