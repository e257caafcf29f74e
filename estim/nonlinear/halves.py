"""The two halves of an extended or unscented step, for one state whose arrays are already checked.

The arrays are float64: x (n,), P and Q (n, n), z (m,) with NaN for a missing component, R (m, m),
and u (p,) or None. The model gives the functions and the angles; Q and R are the step's own.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import Array
from estim._numerics.linalg import symmetric
from estim._numerics.roots import lower_root
from estim.nonlinear._fits import Rule, sigma_rule, tangent
from estim.nonlinear._pass import _gain, _log_densities
from estim.nonlinear.model import NonlinearModel, maps


class Update(NamedTuple):
    """The corrected estimate, with the innovation, its covariance and its log-density.

    The innovation is NaN where z is missing, and S covers missing components too.
    """

    x: Array
    P: Array
    innovation: Array
    S: Array
    loglik: float


def extended_predict(
    model: NonlinearModel, x: Array, P: Array, Q: Array, u: Array | None = None
) -> tuple[Array, Array]:
    """Return f(x) and F P F' + Q."""
    return _predict(tangent, model, x, P, Q, u)


def extended_update(
    model: NonlinearModel, x: Array, P: Array, z: Array, R: Array, u: Array | None = None
) -> Update:
    """Correct a prediction by z, with h linearised at x."""
    return _update(tangent, model, x, P, z, R, u)


def unscented_predict(
    model: NonlinearModel,
    x: Array,
    P: Array,
    Q: Array,
    u: Array | None = None,
    *,
    kappa: float | None = None,
    alpha: float = 1.0,
    beta: float = 0.0,
) -> tuple[Array, Array]:
    """Return the mean and covariance of f(x) + w by sigma points, as in `unscented_filter`."""
    return _predict(sigma_rule(len(x), alpha, beta, kappa), model, x, P, Q, u)


def unscented_update(
    model: NonlinearModel,
    x: Array,
    P: Array,
    z: Array,
    R: Array,
    u: Array | None = None,
    *,
    kappa: float | None = None,
    alpha: float = 1.0,
    beta: float = 0.0,
) -> Update:
    """Correct a prediction by z, with sigma points passed through h."""
    return _update(sigma_rule(len(x), alpha, beta, kappa), model, x, P, z, R, u)


def _predict(
    rule: Rule, model: NonlinearModel, x: Array, P: Array, Q: Array, u: Array | None
) -> tuple[Array, Array]:
    f = maps(model, u)[0]
    y, B, Omega = rule(f, x[None], P[None], lower_root(P)[None])
    return f.wrap(y)[0], symmetric(B @ B.mT + Omega + Q)[0]


def _update(
    rule: Rule, model: NonlinearModel, x: Array, P: Array, z: Array, R: Array, u: Array | None
) -> Update:
    f, h = maps(model, u)
    L, seen = lower_root(P)[None], ~np.isnan(z)[None]
    fit = rule(h, x[None], P[None], L)
    nu = h.wrap(np.where(seen, z, 0.0) - fit.y)
    S, K = _gain(fit, L, R, seen)
    left = L - K @ fit.B
    P = symmetric(left @ left.mT + K @ (R + fit.Omega) @ K.mT)
    loglik = float(_log_densities(nu, S, seen)[0])
    return Update(f.wrap(x + K[0] @ nu[0]), P[0], np.where(seen, nu, np.nan)[0], S[0], loglik)
