"""The Kalman filter behind a gate on its innovations.

Each decision depends on those before it. So the filter runs with a guess at all decisions, and
they are made afresh from its innovations. Up to the first that changes they are final, and the
rest are the next guess, which is soon right, since a filter forgets.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, Mask
from estim._numerics.linalg import deviations, diagonal, regress
from estim._numerics.precision import announce
from estim.kalman._engine.constraints import CONSISTENT, has_exact_sensors
from estim.kalman._engine.estimates import Estimates
from estim.kalman._engine.system import System, as_problem
from estim.kalman._engine.verdict import soundest
from estim.kalman.inputs import as_one_run
from estim.kalman.model import StateSpace

# The least number of steps for which decisions are guessed at once, and the first number.
_AHEAD, _FIRST = 16, 256


class Gated(NamedTuple):
    """The fields of a `GatedRun`."""

    x: Array
    P: Array
    x_pred: Array
    P_pred: Array
    innovation: Array
    S: Array
    rejected: Mask
    reopened: Mask


def run_gate(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None,
    P0: ArrayLike | None,
    u: ArrayLike | None,
    thresholds: Array,
    patience: int | None,
) -> Gated:
    """Filter one run; ``thresholds[j]`` is the gate for j tested components."""
    system, origin, _ = as_problem(model, as_one_run(model, z), x0, P0, u)
    N = len(system)
    rejected, reopened, factor = np.zeros(N, bool), np.zeros(N, bool), np.ones(N)
    refusals = np.zeros(N + 1, dtype=int)
    begin, start, final, ahead = 0, origin, 0, _FIRST
    while final < N:
        steps = slice(begin, min(final + ahead, N))
        record = soundest(_gated(system[steps], rejected[steps], factor[steps]), start)[0]
        distance, count, blame = _tests(system[steps], record.estimates, factor[steps])
        before = rejected[steps].copy(), factor[steps].copy()
        for k in range(final, steps.stop):
            outside, needed = distance[k - begin] > thresholds[count[k - begin]], blame[k - begin]
            impatient = patience is not None and refusals[k] >= patience and needed < np.inf
            rejected[k], reopened[k] = outside and not impatient, outside and impatient
            factor[k] = needed if reopened[k] else 1.0
            refusals[k + 1] = (
                refusals[k] + 1 if rejected[k] else 0 if count[k - begin] else refusals[k]
            )
        changed = np.flatnonzero((rejected[steps] != before[0]) | (factor[steps] != before[1]))
        valid = int(changed[0]) if changed.size else len(record)
        ahead = max(_AHEAD, 4 * (begin + valid - final), ahead // 2, valid)
        final = begin + valid + bool(changed.size)
        if record.can_resume(valid):
            begin, start = begin + valid, record.start_at(valid)

    if has_exact_sensors(system) and (rejected == system.used.any(axis=(1, 2))).all():
        soundest(system, origin)  # A model that every reading contradicts is refused itself.
    record, complaint = soundest(_gated(system, rejected, factor), origin)
    announce(complaint)
    found, scale = record.estimates, factor[:, None, None]
    innovation = np.where(system.used[..., None], found.innovation, np.nan)
    x, x_pred, innovation = (means[:, 0, :, 0] for means in (found.x, found.x_pred, innovation))
    S = _before_enlarging(system, found, factor)
    return Gated(
        x, found.P[:, 0], x_pred, found.P_pred[:, 0] / scale, innovation, S, rejected, reopened
    )


def _gated(system: System, rejected: Mask, factor: Array) -> System:
    """Return the system without the refused steps, and with each P_pred multiplied by `factor`."""
    system = replace(system, gated=True, used=system.used & ~rejected[:, None, None])
    if (factor == 1).all():
        return system
    return replace(system, Q=system.Q * factor[:, None, None, None], inflation=factor)


def _before_enlarging(system: System, found: Estimates, factor: Array) -> Array:
    R, S, factor = system.R[:, 0], found.S[:, 0], factor[:, None, None]
    return np.where(factor == 1, S, (S - R) / factor + R)


def _tests(system: System, found: Estimates, factor: Array) -> tuple[Array, np.ndarray, Array]:
    """Return nu' S^-1 nu over the components that can be predicted, and their degrees of freedom.

    Return also the factor on P at which the prediction's error alone would explain nu.
    """
    tested = (system.used & ~found.unpredictable)[:, 0, :, None]
    S, R = (
        np.where(tested & tested.mT, M, 0.0)
        for M in (_before_enlarging(system, found, factor), system.R[:, 0])
    )
    nu = np.where(tested, found.innovation[:, 0], 0.0)
    inverse = regress(np.eye(S.shape[-1]), S)
    count, share = (diagonal(inverse @ M).sum(axis=-1) for M in (S, S - R))
    with np.errstate(all="ignore"):
        distance = np.nan_to_num((nu.mT @ inverse @ nu)[:, 0, 0], nan=np.inf, posinf=np.inf)
        if has_exact_sensors(system):
            x = np.abs(np.nan_to_num(found.x_pred[:, 0]))
            sizes = system.z_terms()[:, 0] + np.abs(system.H[:, 0]) @ x + deviations(S)[..., None]
            impossible = np.abs(nu - S @ inverse @ nu) > CONSISTENT * sizes
            distance[impossible.any(axis=(1, 2))] = np.inf
        blame = np.maximum(np.where((share > 0) | np.isinf(distance), distance / share, 1.0), 1.0)
    count = np.maximum(count, np.isinf(distance))
    return distance, count.round().astype(int).clip(0, S.shape[-1]), blame
