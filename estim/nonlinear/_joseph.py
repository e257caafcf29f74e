"""The two halves of a step in covariance form, with Joseph's update."""

from typing import NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import solve, times
from estim.nonlinear._fits import Fit


class Correction(NamedTuple):
    """What a measurement does: it moves the mean by `move`, and leaves the covariance P."""

    move: Array
    P: Array
    S: Array
    K: Array


def predicted(fit: Fit, Q: Array) -> Array:
    """Return the covariance of the fitted function plus noise."""
    return fit.B @ fit.B.mT + fit.plus_error(Q)


def correct(fit: Fit, L: Array, nu: Array, R: Array, seen: Mask | None) -> Correction:
    """Correct a prediction with covariance L L' by nu; `seen` is None if nothing is missing."""
    noise = fit.plus_error(R)
    S = fit.B @ fit.B.mT + noise
    B, used = (fit.B, S) if seen is None else (fit.B * seen[..., None], seen_part(S, seen))
    K = solve(used, B @ L.mT).mT
    left = L - K @ B
    return Correction(times(K, nu), left @ left.mT + K @ noise @ K.mT, S, K)


def seen_part(S: Array, seen: Mask) -> Array:
    """Return S with the rows and columns of the identity for the missing components."""
    return np.where(seen[..., :, None] & seen[..., None, :], S, np.eye(S.shape[-1]))
