"""The two halves of a step in square-root form, by orthogonal transformations alone.

The state's error is L e, with e of unit covariance. Each half turns the old e and the noise into
a new e, and keeps the rows of the rotation that give the old one. The smoother needs no more.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import deviations, diagonal, lengths, solve_lower, times
from estim._numerics.roots import root, root_of_sum
from estim.nonlinear._fits import Fit

_NO_PIVOT = 1e-7  # Cholesky's method takes a pivot below this share of its row for zero


class RootCorrection(NamedTuple):
    """What a measurement does. The old e is ``offset + turn @ new e``."""

    move: Array
    L: Array
    S: Array
    K: Array
    loglik: Array
    offset: Array
    turn: Array


def noise_root(fit: Fit, N: Array) -> Array:
    """Return a square root of the fit's error and a noise with root N together."""
    if fit.E is None:
        return np.broadcast_to(N, (*fit.y.shape, N.shape[-1]))
    return root_of_sum(fit.E, N)


def predicted_root(fit: Fit, Q_root: Array) -> tuple[Array, Array]:
    """Return the new L, and the (n, 2 n) rows that give the old e from the new one and a rest."""
    n = fit.y.shape[-1]
    L, turn = _triangular(np.concatenate([fit.B, noise_root(fit, Q_root)], axis=-1))
    L, turn[..., :n] = _as_cholesky(L, turn[..., :n])
    return L, turn[..., :n, :]


def correct_root(fit: Fit, L: Array, nu: Array, R_root: Array, used: Mask) -> RootCorrection:
    """Correct a prediction by the `used` components of nu.

    ::

        [B  R^1/2]           [S^1/2       0]
        [L      0] turn  =   [K S^1/2   L_new]
    """
    m, n = fit.B.shape[-2:]
    N = noise_root(fit, R_root)
    S = fit.B @ fit.B.mT + N @ N.mT
    if not used.all():  # an unused component becomes a unit noise of its own
        N = root_of_sum(N * used[..., None], np.eye(m) * ~used[..., None])
    array = np.zeros((*nu.shape[:-1], m + n, n + m))
    array[..., :m, :n], array[..., :m, n:], array[..., m:, :n] = fit.B * used[..., None], N, L
    array, turn = _triangular(array)
    S_root, gain = array[..., :m, :m], array[..., m:, :m]
    if not diagonal(S_root).all():
        raise ValueError("the innovation covariance S is singular: the filter has diverged")
    whitener = solve_lower(S_root, np.eye(m) * used[..., None])
    white = times(whitener, nu)
    terms = white**2 + 2 * np.log(np.abs(diagonal(S_root))) + np.log(2 * np.pi)
    L, onward = _as_cholesky(array[..., m:, m:], turn[..., :n, m:])
    loglik, offset = -0.5 * (terms * used).sum(axis=-1), times(turn[..., :n, :m], white)
    return RootCorrection(times(gain, white), L, S, gain @ whitener, loglik, offset, onward)


def clean_root(P: Array) -> Array:
    """Return a root that is singular if P is so to within a few dozen roundings."""
    return root(P, 4 * deviations(P))


def cholesky_like(L: Array) -> Array:
    """Return the root of the same covariance that has the columns of Cholesky's factor."""
    return _as_cholesky(*_triangular(L))[0]


def _triangular(A: Array) -> tuple[Array, Array]:
    """Return a lower triangular L and an orthogonal T with A T = [L, 0]."""
    T, upper = np.linalg.qr(A.mT, mode="complete")
    return upper[..., : A.shape[-2], :].mT, T


def _as_cholesky(L: Array, turn: Array) -> tuple[Array, Array]:
    """Rotate a triangular root, and `turn` with it, to have the columns of Cholesky's factor.

    They differ only if P is singular. The column below a vanishing pivot is then arbitrary, and
    the sigma points would depend on round-off. Such rows are put last.
    """
    least = _NO_PIVOT * lengths(L)
    if (np.abs(diagonal(L)) > least)[..., :-1].all():
        return L, turn
    n = L.shape[-1]
    places, pivots = np.arange(n), np.abs(diagonal(L))
    order, rotation = np.broadcast_to(places, least.shape), np.eye(n)
    for settled in range(1, n):
        gone = (pivots <= np.take_along_axis(least, order, axis=-1)) & (places < n - settled)
        if not gone.any():
            break
        first = gone & (gone.cumsum(axis=-1) == 1)
        order = np.take_along_axis(order, np.argsort(first, axis=-1, kind="stable"), axis=-1)
        lower, rotation = _triangular(np.take_along_axis(L, order[..., None], axis=-2))
        pivots = np.abs(diagonal(lower))
    return L @ rotation, turn @ rotation
