"""Delayed signals, and least squares for inner loops."""

import numpy as np

from estim._checks import Array

# A combination of regressors of unit length that is shorter than this determines nothing.
DEPENDENT = 1e-13


def lagged(x: Array, first: int, count: int) -> Array:
    """Return the columns x_{t-first}, x_{t-first-1}, ..., with zeros before the record."""
    columns = np.zeros((len(x), count))
    for i, lag in enumerate(range(first, min(first + count, len(x)))):
        columns[lag:, i] = x[: len(x) - lag]
    return columns


def delayed(x: Array, lag: int) -> Array:
    """Return the signals x (N, ...) `lag` samples later, with zeros before the record."""
    return np.concatenate([np.zeros((lag, *x.shape[1:])), x])[: len(x)]


def regress(H: Array, z: Array) -> Array:
    """Plain least squares, with unit columns and no answer in dependent directions."""
    length = np.sqrt(np.einsum("ij,ij->j", H, H))
    length[length == 0] = 1.0
    return (np.linalg.lstsq(H / length, z, rcond=DEPENDENT)[0].T / length).T
