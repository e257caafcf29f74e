"""The James-Stein estimate of a Gaussian mean, and its exact risk."""

import math

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count, stands_for_vector
from estim.criteria._model import as_non_negative, as_positive, as_vector

# Beyond this Poisson mean, two terms of a series are exact to round-off.
_FAR = 1e8


def james_stein(
    z: ArrayLike, var: float = 1.0, *, positive: bool = False, centre: ArrayLike | None = None
) -> Array:
    """Shrink z = x + v towards c: c + (1 - (n - 2) var / |z - c|^2) (z - c).

    From three dimensions on, its risk is below that of z for every x. In one or two, z is
    returned as it is. A z exactly at the centre stays there.

    Parameters
    ----------
    z : array_like, (n,) or (runs, n)
        A NaN stays NaN, and does not count in n.
    var : float
        The known variance of each component of the independent Gaussian noise.
    positive : bool
        Whether to stop at the centre, never passing through it, which lowers the risk further.
    centre : array_like, (n,), optional
        c, chosen before seeing z. By default it is the origin.

    Examples
    --------
    >>> james_stein([2, 0, 0])
    array([1.5, 0. , 0. ])
    """
    z = as_array("z", z, (None,), *[(None, None)] * (not stands_for_vector(z)), gaps=True)
    var, c = as_positive("var", var), as_vector("centre", centre, z.shape[-1])
    n = np.sum(~np.isnan(z), axis=-1, keepdims=True)
    square = np.nansum((z - c) ** 2, axis=-1, keepdims=True)
    factor = 1 - np.maximum(n - 2, 0) * var / np.where(square > 0, square, np.inf)
    return c + (np.maximum(factor, 0) if positive else factor) * (z - c)


def james_stein_risk(
    n: int, distance: ArrayLike, var: float = 1.0, *, positive: bool = False
) -> Array:
    """The exact mean squared length of the error of `james_stein`. That of z itself is n var.

    It is var (n - (n - 2)^2 E[1 / (n - 2 + 2 J)]), where J is Poisson with the mean
    distance^2 / (2 var). The positive part's risk is a like sum of chi-square probabilities.

    Parameters
    ----------
    n : int
        The dimension.
    distance : array_like
        |x - c|. The result has its shape.
    var, positive
        As in `james_stein`.

    Examples
    --------
    >>> james_stein_risk(10, [0, 3, 10]).round(3)
    array([2.   , 5.986, 9.397])
    """
    n, var = as_count("n", n, least=1), as_positive("var", var)
    means = as_non_negative("distance", distance) ** 2 / (2 * var)
    if n < 3:
        return (n * var + np.zeros_like(means))[()]
    c = n - 2
    below = _chi_square_below(c) if positive else np.zeros(1)
    risk = np.empty(means.shape)
    for index, mean in np.ndenumerate(means):
        if mean > _FAR:
            dof = c + 2 * float(mean)
            risk[index] = n - c**2 / dof * (1 + 2 * (1 - c / dof) / dof)
            continue
        j, weights = _poisson(float(mean))
        # Given J, W = |z - c|^2 / var is chi-square with n + 2 J degrees of freedom. Stein's
        # unbiased estimate of the risk is n - c^2 / W, but W - n where the estimate is cut to c.
        F0, F1, F2 = (below[np.minimum(j + i, len(below) - 1).astype(int)] for i in range(3))
        given = n * (1 - 2 * F1) - c**2 * (1 - F0) / (c + 2 * j) + (n + 2 * j) * F2
        risk[index] = weights @ given
    return var * risk


def _poisson(mean: float) -> tuple[Array, Array]:
    """The counts that carry any probability, and their probabilities."""
    if mean == 0:
        return np.zeros(1), np.ones(1)
    reach = 9 * math.sqrt(mean) + 30
    j = np.arange(float(max(math.floor(mean - reach), 0)), mean + reach)
    logs = np.cumsum(math.log(mean) - np.log(np.maximum(j, 1)))
    weights = np.exp(logs - logs.max())
    return j, weights / weights.sum()


def _chi_square_below(c: int) -> Array:
    """P(W < c) for c, c + 2, c + 4, ... degrees of freedom, until it has fallen to zero."""
    y = c / 2
    first = y * math.log(y) - y - math.lgamma(y + 1)
    ratios = y / (y + np.arange(1.0, 9 * math.sqrt(y) + 40))
    terms = math.exp(first) * np.cumprod(np.concatenate([[1.0], ratios, [0.0]]))
    return terms[::-1].cumsum()[::-1]
