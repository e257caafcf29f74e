"""How far round-off may have moved the covariances of a recursion.

Each operation errs by about eps times its terms. That harms only a direction in which P is far
smaller than those terms, so one test clears most records: P has no such direction. For the others
the errors are followed as the filter itself carries a disturbance, E = A E A' + what is new.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import EPS, Array
from estim._numerics.linalg import deviations, diagonal, spread
from estim.kalman._engine.constraints import exceeds
from estim.kalman._engine.recursion import Recursion
from estim.kalman._engine.scan import congruence, recur

# A direction is thin if its variance is below this share of the terms that gave it.
_THIN = 1e-8
# Smaller variances have underflowed, and count as zero.
TINY = 1e-280


class Terms(NamedTuple):
    """The sizes, as variances, to which the round-off at each step is in proportion.

    They are for the diagonals of P and P_pred, and for S as a whole, in units of itself.
    """

    P: Array
    P_pred: Array
    S: Array


def is_well_conditioned(recursion: Recursion) -> bool:
    """Say whether every covariance is far above the round-off of its terms, in all directions."""
    predicting, updating, _ = _new_terms(recursion)
    return exceeds(recursion.P[1:], _THIN * np.maximum(predicting, updating) - TINY)


def accumulated(recursion: Recursion) -> Terms:
    """Return the terms of every step, with those that it inherits from earlier steps."""
    system, identity = recursion.system, np.eye(recursion.P.shape[-1])
    predicting, updating, measuring = map(recursion.expand, _new_terms(recursion))
    F = system.F * np.sqrt(system.inflation)[:, None, None, None]
    whitener = recursion.expand(recursion.whitener)
    A = identity - recursion.expand(recursion.K) @ system.H
    loop, new = A @ F, (A * predicting[..., None, :]) @ A.mT + updating[..., None] * identity
    E = np.zeros((len(A) + 1, *A.shape[1:]))
    with np.errstate(all="ignore"):
        recur(lambda k, E: congruence(loop[k], E) + new[k], loop.__getitem__, E, congruence)
        E_pred = congruence(F, E[:-1]) + predicting[..., None] * identity
        S = np.abs(diagonal(congruence(whitener @ system.H, E_pred)))
        S += spread(whitener**2, measuring)
    # E suffers from cancellation as P does, but is never less than the step's own terms.
    P, P_pred = np.abs(diagonal(E[1:])), np.abs(diagonal(E_pred))
    return Terms(np.maximum(P, updating), np.maximum(P_pred, predicting), S.sum(axis=-1))


def relative_error(terms: Array, variances: Array, form: str) -> Array:
    """Return the share of each variance that round-off in such terms may be."""
    with np.errstate(all="ignore"):
        ratio = np.nan_to_num(terms, nan=np.inf) / (np.abs(variances) + TINY)
        return EPS * (np.sqrt(ratio) if form == "sqrt" else ratio)


def _new_terms(recursion: Recursion) -> tuple[Array, Array, Array]:
    """Return the squared terms of the prediction, the update and S, at the distinct steps."""
    system, steps = recursion.system, recursion.distinct
    before, ahead = deviations(recursion.P[:-1]), deviations(recursion.P_pred)
    moved = system.inflation[steps, None, None] * spread(system.F[steps], before) ** 2
    seen = spread(system.H[steps], ahead)
    updating = (ahead + spread(recursion.K, seen)) ** 2
    return moved + diagonal(system.Q[steps]), updating, seen**2
