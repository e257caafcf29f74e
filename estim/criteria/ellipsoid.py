"""Estimates for an x that is known to lie in the ellipsoid (x - c)' A (x - c) <= r^2."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import EPS, Array, as_array
from estim.criteria._model import (
    as_data,
    as_matrix,
    as_model,
    as_positive,
    as_vector,
    solve,
    thin_svd,
)
from estim.criteria.bayes import posterior


@dataclass(frozen=True, eq=False)
class EllipsoidFit:
    """The estimate `x`, and the Lagrange multiplier `penalty`: zero if the constraint is idle."""

    x: Array
    penalty: Array


@dataclass(frozen=True, eq=False)
class MinimaxEstimate:
    """The estimate `x` and its `gain` (n, N). The worst mean-square error of a'x is a' `P` a."""

    x: Array
    P: Array
    gain: Array


def ellipsoid_least_squares(
    H: ArrayLike,
    z: ArrayLike,
    radius: float,
    *,
    A: ArrayLike = 1.0,
    centre: ArrayLike | None = None,
    cov: ArrayLike = 1.0,
) -> EllipsoidFit:
    """Least squares subject to (x - c)' A (x - c) <= radius^2.

    x = c + (H' R^-1 H + k A)^-1 H' R^-1 (z - H c): a ridge estimate, with the least k >= 0 that
    brings it inside. Of several equally good answers, the one nearest c in A's measure is taken.

    Parameters
    ----------
    H : array_like, (N, n)
    z : array_like, (N,) or (runs, N)
        NaN is missing, in every run alike.
    radius : float
    A : array_like, (), (n,) or (n, n)
        Positive definite; by default the ellipsoid is a ball.
    centre : array_like, (n,), optional
        c, by default the origin.
    cov : array_like, (), (N,) or (N, N)

    Examples
    --------
    >>> fit = ellipsoid_least_squares(np.eye(2), [6, 8], 5.0)
    >>> print(fit.x.round(9), fit.penalty.round(9))
    [3. 4.] 1.0
    """
    model = as_data(H, z, cov)
    n = model.H.shape[1]
    radius, centre = as_positive("radius", radius), as_vector("centre", centre, n)
    L = _axes(A, n)
    U, s, V = thin_svd(model.whiten(model.H @ L))
    b = s * ((model.z - model.H @ centre) @ model.raw_gain(U.T).T)
    k = _multiplier(s, np.atleast_2d(b) / radius).reshape(b.shape[:-1])
    return EllipsoidFit(centre + (b / (s**2 + k[..., None])) @ (L @ V).T, k[()])


def minimax_linear(
    H: ArrayLike,
    z: ArrayLike,
    radius: float,
    *,
    A: ArrayLike = 1.0,
    centre: ArrayLike | None = None,
    cov: ArrayLike = 1.0,
) -> MinimaxEstimate:
    """The Kuks-Olman estimate: the linear one whose worst error on the ellipsoid is least.

    x = c + P H' R^-1 (z - H c) with P = (H' R^-1 H + A / radius^2)^-1, which is the Bayes estimate
    for P0 = radius^2 A^-1. It is minimax for every single combination a'x at once. For the total
    squared error it need not be; `worst_case_risk` gives both.

    Parameters
    ----------
    H, z, radius, A, centre, cov
        As in `ellipsoid_least_squares`.

    Examples
    --------
    >>> found = minimax_linear([[1]], [5], 2.0)
    >>> found.x.round(9), found.P.round(9)
    (array([4.]), array([[0.8]]))
    """
    model = as_data(H, z, cov)
    n = model.H.shape[1]
    L = as_positive("radius", radius) * _axes(A, n)
    found = posterior(model, as_vector("centre", centre, n), L)
    return MinimaxEstimate(found.x, found.P, found.gain)


def worst_case_risk(
    H: ArrayLike,
    gain: ArrayLike,
    radius: float,
    *,
    A: ArrayLike = 1.0,
    cov: ArrayLike = 1.0,
    target: ArrayLike | None = None,
) -> float:
    """The greatest risk of c + K (z - H c) as an estimate of C x, over the ellipsoid.

    With B = C (I - K H), it is tr(C K R K' C') + radius^2 max eig(B A^-1 B').

    Parameters
    ----------
    H, radius, A, cov
        As in `ellipsoid_least_squares`.
    gain : array_like, (n, N)
        Any K.
    target : array_like, (n,) or (k, n), optional
        C: one combination, or several. By default it is I, for the total squared error.

    Examples
    --------
    >>> round(worst_case_risk([[1]], [[0.8]], 2.0), 9)
    0.8
    """
    model = as_model(H, None, cov)
    N, n = model.H.shape
    K, L = as_array("gain", gain, (n, N)), as_positive("radius", radius) * _axes(A, n)
    C = np.eye(n) if target is None else np.atleast_2d(as_array("target", target, (n,), (None, n)))
    bias = np.linalg.norm((C - C @ K @ model.H) @ L, 2)
    return float(np.trace(model.passed_noise(C @ K)) + bias**2)


def _axes(A: ArrayLike, n: int) -> Array:
    """L with L' A L = I: it maps the unit ball onto the ellipsoid of radius one."""
    root = np.asarray(np.linalg.cholesky(as_matrix("A", A, n, definite=True)), np.float64)
    return solve(root.T, np.eye(n))


def _multiplier(s: Array, b: Array) -> Array:
    """For each row of b, the least k >= 0 with |b / (s^2 + k)| <= 1.

    The reciprocal of that length is concave in k, so Newton's method from below never overshoots.
    """
    k = (np.abs(b) - s**2).max(axis=1, initial=0.0)
    while True:
        d = s**2 + k[:, None]
        squares = (b / d) ** 2
        length = np.sqrt(squares.sum(axis=1))
        outside = length > 1 + 4 * (len(s) + 1) * EPS
        if not outside.any():
            return k
        k[outside] += (length**2 * (length - 1))[outside] / (squares / d)[outside].sum(axis=1)
