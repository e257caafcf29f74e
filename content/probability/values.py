"""The numbers quoted in the appendix on probability."""

import math

from estim_demos import load

sliced = load("gaussian-slice")
intervals = load("student-intervals")
rivals = load("mean-or-median")
paths = load("markov-paths")
corridor = load("chi-square-corridor")
sums = load("sums-turn-gaussian")

within_two = math.erf(2 / math.sqrt(2))
radius = math.sqrt(-2 * math.log(0.05))


def inside(c: float) -> float:
    """The probability that a Gaussian pair lies within the Mahalanobis distance c."""
    return 1 - math.exp(-c * c / 2)
