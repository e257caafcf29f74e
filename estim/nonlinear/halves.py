"""The two halves of an extended or unscented step, for one state whose arrays are already checked.

The arrays are float64: x (n,), P and Q (n, n), z (m,) with NaN for a missing component, R (m, m),
and u (p,) or None. The model gives the functions and the angles; Q and R are the step's own.
"""

from functools import lru_cache
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.roots import lower_root
from estim._numerics.sequential import LOG_2PI
from estim._numerics.small import is_mild, joseph, whitener
from estim.nonlinear._constraints import CARRIED, FACTORED, without_round_off
from estim.nonlinear._digits import beyond_roots
from estim.nonlinear._fits import Fit, Rule, SigmaRule, tangent
from estim.nonlinear._function import Map
from estim.nonlinear._joseph import correct, predicted, seen_part
from estim.nonlinear._sharp import is_sharp, is_singular, is_spoilt, update_by_roots
from estim.nonlinear._sqrt import cholesky_like, clean_root, predicted_root
from estim.nonlinear.model import NonlinearModel, maps


class Update(NamedTuple):
    """The corrected estimate, with the innovation, its covariance and its log-density.

    The innovation is NaN where z is missing, and S covers missing components too. `lost` tells
    that round-off has taken the digits of P; the caller knows the step, and warns.
    """

    x: Array
    P: Array
    innovation: Array
    S: Array
    loglik: float
    lost: bool = False


def extended_predict(
    model: NonlinearModel, x: Array, P: Array, Q: Array, u: Array | None = None
) -> tuple[Array, Array]:
    """Return f(x) and F P F' + Q."""
    if is_singular(model.R):
        return _predict(tangent, model, x, P, Q, u)
    f = maps(model, u)[0]
    y, F = f.linearise(x, P)
    return f.wrap(y), F.dot(P).dot(F.T) + Q


def extended_update(
    model: NonlinearModel, x: Array, P: Array, z: Array, R: Array, u: Array | None = None
) -> Update:
    """Correct a prediction by z, with h linearised at x."""
    f, h = maps(model, u)
    y, H = h.linearise(x, P)
    nu, seen = _innovation(h, z, y)
    if seen is None and is_mild(P, H, R) and (found := joseph(P, H, R)):
        P, K, _, _, S, W, log_det = found
        return Update(f.wrap(x + K.dot(nu)), P, nu, S, _log_density(W.dot(nu), log_det, len(nu)))
    L = lower_root(P)
    return _update(f, h, Fit(y, H @ L), x, P, L, z, R)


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
    return _predict(_sigma_rule(len(x), alpha, beta, kappa), model, x, P, Q, u)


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
    f, h = maps(model, u)
    L = lower_root(P)
    return _update(f, h, _sigma_rule(len(x), alpha, beta, kappa)(h, x, P, L), x, P, L, z, R)


def root_predict(
    model: NonlinearModel, x: Array, L: Array, Q: Array, u: Array | None = None, **sigma: Any
) -> tuple[Array, Array]:
    """Predict in square-root form: any square L with P = L L' goes in, and one comes out.

    Given `kappa`, `alpha` and `beta` this is the unscented filter, and otherwise the extended.
    """
    f, L, P = maps(model, u)[0], cholesky_like(L), L @ L.T
    fit = _rule(len(x), sigma)(f, x, P, L)
    if is_singular(model.R):
        fit = without_round_off(f, fit, x, P, CARRIED)
    return f.wrap(fit.y), predicted_root(fit, clean_root(Q))[0]


def root_update(
    model: NonlinearModel,
    x: Array,
    L: Array,
    z: Array,
    R: Array,
    u: Array | None = None,
    **sigma: Any,
) -> Update:
    """Correct in square-root form, after `root_predict`. The field P holds the new L."""
    (f, h), L, P = maps(model, u), cholesky_like(L), L @ L.T
    new = _root_update(f, h, _rule(len(x), sigma)(h, x, P, L), x, L, z, R, CARRIED)
    return new._replace(lost=not is_singular(R) and bool(beyond_roots(P, new.P @ new.P.T).any()))


def check_sigma_points(n: int, alpha: float, beta: float, kappa: float | None) -> None:
    """Refuse the settings that the unscented halves would refuse."""
    SigmaRule(n, alpha, beta, kappa)


_sigma_rule = lru_cache(maxsize=16)(SigmaRule)


def _rule(n: int, sigma: dict[str, Any]) -> Rule:
    return _sigma_rule(n, **sigma) if sigma else tangent


def _predict(
    rule: Rule, model: NonlinearModel, x: Array, P: Array, Q: Array, u: Array | None
) -> tuple[Array, Array]:
    f = maps(model, u)[0]
    fit = rule(f, x, P, lower_root(P))
    if is_singular(model.R):
        fit = without_round_off(f, fit, x, P, FACTORED)
    return f.wrap(fit.y), predicted(fit, Q)


def _update(f: Map, h: Map, fit: Fit, x: Array, P: Array, L: Array, z: Array, R: Array) -> Update:
    if not is_sharp(predicted(fit, R), R):
        nu, seen = _innovation(h, z, fit.y)
        move, P_new, S, _ = correct(fit, L, nu, R, seen)
        if found := whitener(S if seen is None else seen_part(S, seen)):
            loglik = _log_density(found[0] @ nu, found[1], len(z) if seen is None else seen.sum())
            nu = nu if seen is None else np.where(seen, nu, np.nan)
            return Update(f.wrap(x + move), P_new, nu, S, loglik)
    new = _root_update(f, h, fit, x, L, z, R, FACTORED)
    P_new = new.P @ new.P.T
    return new._replace(P=P_new, lost=is_spoilt(P, P_new, R))


def _root_update(
    f: Map, h: Map, fit: Fit, x: Array, L: Array, z: Array, R: Array, share: float
) -> Update:
    nu, seen = _innovation(h, z, fit.y)[0], ~np.isnan(z)
    new = update_by_roots(h, fit, x, L, nu, R, seen, share)
    return Update(f.wrap(x + new.move), new.L, np.where(seen, nu, np.nan), new.S, float(new.loglik))


def _innovation(h: Map, z: Array, y: Array) -> tuple[Array, Mask | None]:
    """Return z - y with zeros in the gaps, and what is seen, which is None for all."""
    if not isnan(sum(z.tolist())):
        return h.wrap(z - y), None
    seen = ~np.isnan(z)
    return h.wrap(np.where(seen, z - y, 0.0)), seen


def _log_density(white: Array, log_det: float, count: int | np.integer) -> float:
    return -0.5 * float(white.dot(white) + log_det + count * LOG_2PI)
