"""Least squares for inner loops."""

import numpy as np

from estim._checks import Array

# A combination of regressors of unit length that is shorter than this determines nothing.
DEPENDENT = 1e-13


def regress(H: Array, z: Array) -> Array:
    """Plain least squares, with unit columns and no answer in dependent directions."""
    length = np.sqrt(np.einsum("ij,ij->j", H, H))
    length[length == 0] = 1.0
    return (np.linalg.lstsq(H / length, z, rcond=DEPENDENT)[0].T / length).T
