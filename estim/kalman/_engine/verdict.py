"""Whether a pass has kept its digits, and what to tell the caller if it has not.

Most passes are cleared at once, or by the estimate of `roundoff`. That estimate errs on the safe
side, so a form that carries P itself is blamed only if it differs from the square-root form.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import diagonal, reciprocal
from estim.kalman._engine.augmented import sensitivity
from estim.kalman._engine.constraints import alike, exactness, has_exact_sensors
from estim.kalman._engine.estimates import Estimates, clear
from estim.kalman._engine.record import Record
from estim.kalman._engine.recursion import VAGUE_START, Breakdown
from estim.kalman._engine.roundoff import TINY, relative_error
from estim.kalman._engine.scan import condensed
from estim.kalman._engine.system import Start, System

# The share of a variance, or for a mean of its standard deviation, that round-off may take:
# as estimated for a form that can be checked, as found by that check, and as estimated for roots.
_SUSPECT, _WRONG, LOST = 1e-6, 1e-5, 1e-4
# Exact sensors can drive a variance to zero, which then need be right only beside this share of the
# process noise. So can those whose R is less than the second share of it, such as 1e-30 for 0.
_RESOLUTION, _AS_EXACT = 1e-6, 1e-29
# The condition number of a start beyond which it is not exact, whatever the sensors are.
_SHAKY = 1e9


class Faults(NamedTuple):
    """Which states (steps, G, n) are off after and before each update, and which steps' S."""

    after: Mask
    before: Mask
    S: Mask

    def steps(self) -> np.ndarray:
        """Return the steps that have a fault."""
        faulty = self.after.any(axis=(1, 2)) | self.before.any(axis=(1, 2)) | self.S.any(axis=1)
        return np.flatnonzero(faulty)


def complaint(record: Record) -> str | None:
    """Return what is wrong with a pass and what to do, or None if all is well.

    If all is, the round-off on variances that are zero is cleared from its estimates.
    """
    if record.augmented and record.augmented.regression.faint[-1].any():
        return (
            f"by step {record.system.first + len(record) - 1} the data fix some direction of the "
            "state only to within round-off, and the states that it touches are given as NaN. "
            "Centre large regressors such as clock times, take a longer record, or give a P0"
        )
    if record.augmented and record.constrained:
        condition = record.augmented.regression.condition[-1]
        if (condition[~record.augmented.regression.open[-1].any(axis=(1, 2))] > _SHAKY).any():
            return (
                f"by step {record.system.first + record.unobserved.revealing - 1} exact "
                "measurements fix the state, but so nearly repeat each other that round-off moves "
                "it, which P does not show. Give them a variance in R, however small"
            )
    step = _first_fault(record) if record.doubtful else None
    if step is None:
        _clear_negative_dust(record)
        return None
    try:
        curable = record.in_roots is not record and not complaint(record.in_roots)
    except Breakdown:
        curable = False
    cure = 'Use form="sqrt"' if curable else VAGUE_START
    return (
        f"round-off has taken the digits of P at step {record.system.first + step}: it is far "
        f"smaller in some direction than it was, or than it is in another. {cure}"
    )


def soundest(system: System, start: Start) -> tuple[Record, str | None]:
    """Filter in Joseph's form, or in roots if the start has them or that form fails.

    Return the complaint too.
    """
    try:
        record = Record(system, start, "joseph" if start.L is None else "sqrt")
    except Breakdown:
        record = Record(system, start, "sqrt")
    if complaint(record) is None:
        return record, None
    return record.in_roots, complaint(record.in_roots)


def redone_if_spoilt(record: Record) -> Record:
    """Return the pass, or the same in square roots if it has lost its digits."""
    return record if complaint(record) is None else record.in_roots


def resolution(record: Record, *, smoothed: bool = False) -> Array:
    """Return the variance (n,) below which a state's own need not be resolved."""
    system = record.system
    F, Q = (condensed(M)[:, 0].mean(axis=0) for M in (system.F, system.Q))
    F, P = F / max(1.0, np.abs(np.linalg.eigvals(F)).max()), Q
    for _ in range(len(F) - 1):
        P = F @ P @ F.T + Q
    H, R = condensed(system.H), diagonal(condensed(system.R))
    if not (has_exact_sensors(system) or (_AS_EXACT * H**2 @ np.diag(P) >= R).any()):
        return np.full(len(F), TINY)
    floor = _RESOLUTION * np.abs(np.diag(P)) + TINY
    if smoothed:
        # Later exact measurements can fix a state that no noise reaches.
        sizes = np.nan_to_num(np.abs(record.estimates.x[-1])).max(axis=(0, 2))
        floor += (_RESOLUTION * np.maximum(sizes, reciprocal(sensitivity(system)))) ** 2
    return floor


def first_real(record: Record, faults: Faults) -> int | None:
    """Return the first step with a fault; states that are known exactly have no digits to lose."""
    steps = faults.steps()
    if not steps.size:
        return None
    real = []
    for runs in alike(record.given, record.start):
        known = exactness(record.given[: steps[-1] + 1], record.start, runs[0])
        after, before, S = (np.asarray(mask[:, runs].any(axis=1)) for mask in faults)
        for k, exact in enumerate(known):
            if S[k] or (after[k] & ~exact.certain).any() or (before[k] & ~exact.certain_pred).any():
                real.append(k)
                break
    return min(real, default=None)


def _first_fault(record: Record) -> int | None:
    floor = resolution(record)
    faults = _estimated(record, floor, lambda form: LOST if form == "sqrt" else np.inf)
    if record.ordinary in record.doubtful and record.form != "sqrt":
        suspect = _estimated(record, floor, lambda form: _SUSPECT).steps()
        # The information form's inverses err in ways that the estimate does not follow.
        if suspect.size or record.form == "information":
            last = len(record) - 1 if record.form == "information" else int(suspect[-1])
            try:
                right = Record(record.given[: last + 1], record.start, "sqrt")
            except Breakdown:
                return int(suspect.min(initial=last))
            found = record.estimates.until(last + 1)
            differences = _differences(found, right.estimates, floor)
            if (step := first_real(record, differences)) is not None:
                return step
            if differences.steps().size:
                # They differ only in states that are known exactly, where roots leave less dust.
                for name in ("x", "P", "x_pred", "P_pred"):
                    own, better = vars(found)[name], vars(right.estimates)[name]
                    np.copyto(own, better, where=np.isfinite(own) & np.isfinite(better))
            if (step := _first_fault(right)) is not None:
                return step
    return first_real(record, faults)


def _estimated(record: Record, floor: Array, limit: Callable[[str], float]) -> Faults:
    """Mark where the estimated round-off exceeds the limit for the form that was used there."""
    found = record.estimates
    masks = found.undetermined, found.undetermined, found.undetermined[..., 0]
    faults = Faults(*map(np.zeros_like, masks))
    for recursion, terms in record.doubtful.items():
        steps, form = record.steps_of(recursion), recursion.form_name
        scales = diagonal(found.P[steps]) + floor, diagonal(found.P_pred[steps]) + floor, np.ones(1)
        for mask, *pair in zip(faults, terms, scales, strict=True):
            mask[steps] = relative_error(pair[0], pair[1], form) > limit(form)
    return faults


def _differences(found: Estimates, right: Estimates, floor: Array) -> Faults:
    def off(x: Array, P: Array, x_right: Array, P_right: Array) -> Mask:
        variances = diagonal(P_right) + floor
        allowed = _WRONG * np.sqrt(variances)[..., None] + 1e-11 * np.abs(x_right)
        means = (np.abs(x - x_right) > allowed).any(axis=-1)
        return np.asarray(means | (np.abs(diagonal(P - P_right)) > _WRONG * variances))

    with np.errstate(invalid="ignore"):
        gap = np.abs(found.step_loglik - right.step_loglik) / (1 + np.abs(right.step_loglik))
        S = np.abs(diagonal(found.S - right.S)) > _WRONG * diagonal(right.S) + TINY
        return Faults(
            off(found.x, found.P, right.x, right.P),
            off(found.x_pred, found.P_pred, right.x_pred, right.P_pred),
            np.asarray((gap > LOST).any(axis=(-2, -1)) | S.any(axis=-1)),
        )


def _clear_negative_dust(record: Record) -> None:
    """A variance that is zero to within its resolution may have come out below zero."""
    found = record.estimates
    for P in (found.P, found.P_pred, found.S) if record.doubtful else ():
        clear(P, diagonal(P) < 0)
