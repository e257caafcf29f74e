"""Searches for the top of a function of one variable, without derivatives."""

import math
from collections.abc import Callable

Curve = Callable[[float], float]

_GOLDEN = (3 - math.sqrt(5)) / 2


def refine(f: Curve, low: float, best: float, high: float, tolerance: float) -> float:
    """Close in on the maximum between `low` and `high`, where f is no higher than at `best`.

    Each step goes to the top of the parabola through the three best points so far, or takes a
    golden section if the parabola is no help (Brent's method). `f` should remember its values.
    """
    points = [best, low, high]
    last = before_last = 2 * (high - low)
    while max(best - low, high - best) > 2 * tolerance:
        wider = high - best if high - best > best - low else low - best
        step = _to_vertex(f, *points[:3])
        if not (low < best + step < high and abs(step) < before_last / 2):
            step = _GOLDEN * wider
        elif abs(step) < tolerance:
            step = math.copysign(tolerance, wider)
        last, before_last, trial = abs(step), last, best + step
        if f(trial) > f(best):
            low, high = (best, high) if step > 0 else (low, best)
            best = trial
        else:
            low, high = (low, trial) if step > 0 else (trial, high)
        points = sorted([*points[:3], trial], key=f, reverse=True)
    return best


def climb(f: Curve, start: float, step: float, reach: float, tolerance: float) -> float | None:
    """Walk uphill in growing strides to a maximum; None if there is none within `reach`."""
    if f(start + step) <= f(start):
        step = -step
    behind, best = start - step if step < 0 else start, start
    while f(best + step) > f(best):
        behind, best, step = best, best + step, 3 * step
        if abs(best - start) > reach:
            return None
    low, high = sorted([behind, best + step])
    return refine(f, low, best, high, tolerance)


def _to_vertex(f: Curve, a: float, b: float, c: float) -> float:
    """Return the step from a to the top of the parabola through a, b and c; NaN if it has none."""
    if len({a, b, c}) < 3:
        return math.nan
    slope_b, slope_c = (f(b) - f(a)) / (b - a), (f(c) - f(a)) / (c - a)
    bend = (slope_c - slope_b) / (c - b)
    return (b - a) / 2 - slope_b / (2 * bend) if -math.inf < bend < 0 else math.nan
