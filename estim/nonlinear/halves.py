"""The two halves of an extended or unscented step, for one state whose arrays are already checked.

The arrays are float64: x (n,), P and Q (n, n), z (m,) with NaN for a missing component, R (m, m),
and u (p,) or None. The model gives the functions and the angles; Q and R are the step's own.
"""

from contextlib import suppress
from functools import lru_cache
from math import isnan, log, pi
from typing import NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import symmetric
from estim._numerics.precision import warn
from estim._numerics.roots import lower_root, root
from estim.nonlinear._constraints import (
    FACTORED,
    correct_exactly,
    has_constraints,
    without_round_off,
)
from estim.nonlinear._digits import SAFE, USE_ROOTS, is_safe
from estim.nonlinear._fits import Fit, Rule, SigmaRule, tangent
from estim.nonlinear._function import Map
from estim.nonlinear._joseph import correct, predicted, seen_part
from estim.nonlinear._one_run import identity, joseph_update
from estim.nonlinear._sqrt import correct_root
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
    if _is_singular(model.R):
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
    if not _is_singular(R):
        with suppress(np.linalg.LinAlgError):
            m, n = H.shape
            W, S, K = np.zeros((n + m, n + m)), np.empty((m, m)), np.empty((n, m))
            W[:n, :n], W[n:, n:] = P, R
            M = np.concatenate((H, identity(m, m)), axis=1)
            P_new = joseph_update(M, W, seen, S, K, np.empty((n, n)))
            return _finish(f.wrap(x + K.dot(nu)), P, P_new, nu, S, seen)
    L = lower_root(P)
    return _update_by_roots(f, h, Fit(y, H @ L), x, P, L, nu, R, seen)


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
    fit = _sigma_rule(len(x), alpha, beta, kappa)(h, x, P, L)
    nu, seen = _innovation(h, z, fit.y)
    if not _is_singular(R):
        with suppress(np.linalg.LinAlgError):
            move, P_new, S, _ = correct(fit, L, nu, R, seen)
            return _finish(f.wrap(x + move), P, P_new, nu, S, seen)
    return _update_by_roots(f, h, fit, x, P, L, nu, R, seen)


_sigma_rule = lru_cache(maxsize=16)(SigmaRule)


def _is_singular(R: Array) -> bool:
    return _remembered_as_singular(R.tobytes(), R.shape)


@lru_cache(maxsize=16)
def _remembered_as_singular(R: bytes, shape: tuple[int, ...]) -> bool:
    noise = np.frombuffer(R).reshape(shape)
    return not (noise.diagonal(0, -2, -1).all() and is_safe(noise)) and has_constraints(root(noise))


def _predict(
    rule: Rule, model: NonlinearModel, x: Array, P: Array, Q: Array, u: Array | None
) -> tuple[Array, Array]:
    f = maps(model, u)[0]
    fit = rule(f, x, P, lower_root(P))
    if _is_singular(model.R):
        fit = without_round_off(f, fit, x, P, FACTORED)
    return f.wrap(fit.y), predicted(fit, Q)


def _innovation(h: Map, z: Array, y: Array) -> tuple[Array, Mask | None]:
    """Return z - y with zeros in the gaps, and what is seen, which is None for all."""
    if not isnan(sum(z.tolist())):
        return h.wrap(z - y), None
    seen = ~np.isnan(z)
    return h.wrap(np.where(seen, z - y, 0.0)), seen


def _finish(x: Array, P_pred: Array, P: Array, nu: Array, S: Array, seen: Mask | None) -> Update:
    """Add the log-density, or raise ``LinAlgError`` if S is too near to singular to be used."""
    used = S if seen is None else seen_part(S, seen)
    # Elimination on floats is far quicker than NumPy's calls for a few measurements.
    if len(S) <= 4:
        rows, rest = used.tolist(), nu.tolist()
        total, sizes = 0.0, [row[i] for i, row in enumerate(rows)]
        for i, row in enumerate(rows):
            if not row[i] > max(SAFE * sizes[i], 0.0):
                raise np.linalg.LinAlgError
            total += log(row[i]) + rest[i] * rest[i] / row[i]
            for j in range(i + 1, len(rows)):
                share = row[j] / row[i]
                rest[j] -= share * rest[i]
                rows[j] = [a - share * b for a, b in zip(rows[j], row, strict=True)]
    else:
        pivots = np.linalg.cholesky(used).diagonal() ** 2
        if not (pivots > SAFE * used.diagonal()).all():
            raise np.linalg.LinAlgError
        total = float(np.log(pivots).sum() + nu @ np.linalg.solve(used, nu))
    _warn_if_lost(P_pred, P)
    count = len(S) if seen is None else int(seen.sum())
    nu = nu if seen is None else np.where(seen, nu, np.nan)
    return Update(x, P, nu, S, -0.5 * (total + count * log(2 * pi)))


def _update_by_roots(
    f: Map, h: Map, fit: Fit, x: Array, P: Array, L: Array, nu: Array, R: Array, seen: Mask | None
) -> Update:
    seen = np.ones(len(nu), dtype=bool) if seen is None else seen
    if _is_singular(R):
        new = correct_exactly(h, fit, x, L, nu, root(R), seen, FACTORED)
    else:
        new = correct_root(fit, L, nu, root(R), seen)
        _warn_if_lost(P, new.L @ new.L.T)
    nu = np.where(seen, nu, np.nan)
    return Update(f.wrap(x + new.move), symmetric(new.L @ new.L.T), nu, new.S, float(new.loglik))


def _warn_if_lost(P_pred: Array, P: Array) -> None:
    """Warn if a variance has fallen to the round-off of a prediction that was nearly singular."""
    for before, after in zip(P_pred.diagonal().tolist(), P.diagonal().tolist(), strict=True):
        if after < 1e-13 * before and (after < 1e-26 * before or not is_safe(P_pred)):
            cure = f"start from a smaller P0, or filter the whole record and {USE_ROOTS}"
            return warn(f"round-off has taken the digits of P in this update: {cure}")
    return None
