"""The chi-square distribution, against which squared errors are judged."""

import math
from functools import lru_cache

import numpy as np

from estim._checks import as_count, as_number

# The work grows as the square root of the degrees of freedom, and so does the round-off.
_MOST_DOF = 1e9


def chi_square_quantile(probability: float, dof: float) -> float:
    """Return the q with Pr(X <= q) = `probability`, for X chi-square with `dof` degrees of freedom.

    Parameters
    ----------
    probability : float
        From 0 to 1, which give 0 and infinity.
    dof : float
        Positive; it need not be whole.

    Examples
    --------
    >>> round(chi_square_quantile(0.95, 1), 3), round(chi_square_quantile(0.99, 2), 3)
    (3.841, 9.21)
    """
    probability, dof = as_number("probability", probability), as_number("dof", dof)
    if not 0 <= probability <= 1:
        raise ValueError(f"probability must be from 0 to 1, got {probability:g}")
    if not 0 < dof <= _MOST_DOF:
        raise ValueError(f"dof must be positive and at most {_MOST_DOF:g}, got {dof:g}")
    if probability in (0, 1):
        return math.inf if probability else 0.0
    return 2 * _gamma_quantile(probability, dof / 2)


def chi_square_bounds(dof: float, runs: int, level: float = 0.95) -> tuple[float, float]:
    """Return the central interval for the average of `runs` independent chi-square values.

    Their sum is chi-square with ``runs * dof`` degrees of freedom. So this is the band for `nees`
    or `nis` averaged over independent runs, and for `nis` averaged over time. It is too narrow
    for `nees` averaged over time, since a filter's successive errors are correlated.

    Parameters
    ----------
    dof : float
        The degrees of freedom of each value: n for `nees`, m for `nis`.
    runs : int
        How many values are averaged.
    level : float
        The probability that the average falls inside.

    Returns
    -------
    low, high

    Examples
    --------
    >>> np.round(chi_square_bounds(2, runs=50), 2)
    array([1.48, 2.59])
    """
    dof, runs = as_number("dof", dof), as_count("runs", runs, 1)
    if dof <= 0:
        raise ValueError(f"dof must be positive, got {dof:g}")
    outside = (1 - as_level("level", level)) / 2
    low, high = (chi_square_quantile(p, runs * dof) / runs for p in (outside, 1 - outside))
    return low, high


def as_level(name: str, value: float) -> float:
    """Return `value` as a probability that is neither 0 nor 1."""
    level = as_number(name, value)
    if not 0 < level < 1:
        raise ValueError(f"{name} must be a probability between 0 and 1, got {level:g}")
    return level


def tails(statistic: float, dof: float) -> tuple[float, float]:
    """Return Pr(X <= statistic) and Pr(X > statistic), the smaller to full relative accuracy."""
    if statistic <= 0:
        return 0.0, 1.0
    if statistic == math.inf:
        return 1.0, 0.0
    lower, upper, _ = _log_tails(math.log(statistic) - math.log(2), dof / 2)
    return math.exp(lower), math.exp(upper)


@lru_cache(maxsize=256)
def _gamma_quantile(probability: float, a: float) -> float:
    """Run Newton's method on the logarithm of the smaller tail, as a function of t = log x.

    Either logarithm is concave in t, and each start lies outside the root, so no step overshoots.
    """
    left = probability < 0.5
    target = math.log(probability) if left else math.log1p(-probability)
    if left:
        t = (target + math.lgamma(a + 1)) / a
    else:
        t = math.log(a + math.sqrt(-2 * a * target) - target)
    for _ in range(200):
        lower, upper, log_slope = _log_tails(t, a)
        tail = lower if left else upper
        step = (target - tail) * math.exp(tail - log_slope)
        t += step if left else -step
        if step < 1e-12:
            break
    return math.exp(t)


def _log_tails(t: float, a: float) -> tuple[float, float, float]:
    """Return the logarithms of both tails of the gamma law at x = exp(t), and of x f(x)."""
    x = math.exp(t)
    log_slope = a * t - x - math.lgamma(a)
    if x < a + 1:
        terms = np.cumprod(x / (a + np.arange(1.0, 40 + 9 * math.sqrt(a))))
        lower = min(log_slope + math.log((1 + float(terms.sum())) / a), -1e-300)
        return lower, math.log(-math.expm1(lower)), log_slope
    # Legendre's continued fraction, evaluated from its far end.
    fraction = 0.0
    for k in range(100 + int(3 * math.sqrt(a)), 0, -1):
        fraction = k * (a - k) / (x - a + 2 * k + 1 + fraction)
    upper = log_slope - math.log(x - a + 1 + fraction)
    return math.log1p(-math.exp(upper)), upper, log_slope
