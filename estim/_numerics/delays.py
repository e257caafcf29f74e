"""Delayed signals, and polynomials in the delay operator."""

import math

import numpy as np

from estim._checks import Array


def monic(coefficients: Array) -> Array:
    """Return 1 + c_1 q^-1 + c_2 q^-2 + ..."""
    return np.concatenate([np.ones((*coefficients.shape[:-1], 1)), coefficients], axis=-1)


def delayed(x: Array, lag: int) -> Array:
    """Return the signals x (N, ...) `lag` samples later, with zeros before the record."""
    return np.concatenate([np.zeros((lag, *x.shape[1:])), x])[: len(x)]


def lagged(x: Array, first: int, count: int) -> Array:
    """Return the columns x_{t-first}, x_{t-first-1}, ..., with zeros before the record.

    If x (N, c) has several channels, each lag has c columns.
    """
    N, width = len(x), math.prod(x.shape[1:])
    columns = np.zeros((N, count, *x.shape[1:]))
    for i, lag in enumerate(range(first, min(first + count, N))):
        columns[lag:, i] = x[: N - lag]
    return columns.reshape(N, count * width)
