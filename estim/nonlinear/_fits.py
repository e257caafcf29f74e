"""The one form to which every method reduces a function of a Gaussian, for stacks of runs.

With x = mean + L e and e of unit covariance, g(x) is replaced by y + B e plus an independent
error of covariance Omega. Covariances made from this form are sums of squares.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estim._checks import Array, as_number
from estim.nonlinear._function import Map


class Fit(NamedTuple):
    """A straight stand-in for a function."""

    y: Array
    B: Array
    Omega: Array | float


Rule = Callable[[Map, Array, Array, Array], Fit]


def times(A: Array, x: Array) -> Array:
    """Return A x for stacks of matrices and vectors."""
    return (A @ x[..., None])[..., 0]


def tangent(g: Map, x: Array, P: Array, L: Array) -> Fit:
    """Fit by the first derivatives at the mean."""
    y, G = g.linearise(x, P)
    return Fit(y, G @ L, 0.0)


def parabola(g: Map, x: Array, P: Array, L: Array) -> Fit:
    """Fit by the first and second derivatives at the mean."""
    y, B, _ = tangent(g, x, P, L)
    bend = L.mT[:, None] @ g.hessians(x, P) @ L[:, None]
    rows = bend.reshape(*y.shape, -1)
    return Fit(y + np.trace(bend, axis1=-2, axis2=-1) / 2, B, rows @ rows.mT / 2)


def as_kappa(kappa: float | None, n: int) -> float:
    """Return kappa; by default the one nearest to n + kappa = 3 without a negative weight."""
    kappa = max(3.0 - n, 0.0) if kappa is None else as_number("kappa", kappa)
    if n + kappa <= 0:
        raise ValueError(f"kappa must exceed {-n}, minus the number of states, got {kappa:g}")
    return kappa


def sigma_rule(n: int, alpha: float, beta: float, kappa: float | None) -> Rule:
    """Return the fit by 2 n + 1 sigma points."""
    alpha, beta, kappa = as_number("alpha", alpha), as_number("beta", beta), as_kappa(kappa, n)
    if alpha <= 0:
        raise ValueError(f"alpha must be positive, got {alpha:g}")
    if n * beta + alpha**2 * kappa < 0:
        raise ValueError(
            f"beta must be at least -alpha^2 kappa / n = {-(alpha**2) * kappa / n + 0:g}, or "
            f"variances can come out negative, got {beta:g}"
        )
    c = alpha * np.sqrt(n + kappa)

    def rule(g: Map, x: Array, P: Array, L: Array) -> Fit:
        moves = c * L.transpose(2, 0, 1)
        y = g(np.concatenate([x[None], x + moves, x - moves]))
        away = g.wrap(y[1:] - y[0]).transpose(1, 2, 0)
        up, down = away[..., :n], away[..., n:]
        bend = (up + down) / (2 * c**2)
        shift = bend.sum(axis=-1, keepdims=True)
        Omega = c**2 * bend @ bend.mT + (beta - alpha**2) * shift * shift.mT
        return Fit(y[0] + shift[..., 0], (up - down) / (2 * c), Omega)

    return rule
