"""Every point estimate of one unknown, from its posterior on a grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array
from estim.criteria._model import as_non_negative


@dataclass(frozen=True, eq=False)
class GridPosterior:
    """A posterior and its estimates. For many runs, each but `grid` gains a first axis.

    Attributes
    ----------
    grid, density : ndarray, (G,)
    mean, variance
        The conditional mean, which minimises the mean-square error, and that minimum.
    median
        Minimises the mean absolute error.
    map, ml
        The grid points of greatest posterior and of greatest likelihood; the first, in a tie.
    """

    grid: Array
    density: Array
    mean: Array
    variance: Array
    median: Array
    map: Array
    ml: Array


def grid_posterior(
    grid: ArrayLike, prior: ArrayLike, likelihood: ArrayLike, *, log: bool = False
) -> GridPosterior:
    """Bayes' rule on a grid: p(x | z) is proportional to p(z | x) p(x).

    Integrals use the trapezoid rule, and the density is zero outside the grid.

    Parameters
    ----------
    grid : array_like, (G,)
        Increasing values of x, evenly spaced or not.
    prior : array_like, (G,)
        The prior density there, up to a factor.
    likelihood : array_like, (G,) or (runs, G)
    log : bool
        Whether both are given as logarithms, which cannot underflow. Then -inf stands for zero.

    Examples
    --------
    >>> x = np.linspace(0, 1, 1001)
    >>> coin = grid_posterior(x, np.ones(1001), x**3 * (1 - x))
    >>> print(coin.mean.round(3), coin.median.round(3), coin.map)
    0.667 0.686 0.75
    """
    x = as_array("grid", grid, (None,))
    if len(x) < 2 or (np.diff(x) <= 0).any():
        raise ValueError("grid must hold at least two values, in strictly increasing order")
    log_prior = _logarithm("prior", prior, log, (len(x),))
    log_likelihood = _logarithm("likelihood", likelihood, log, (len(x),), (None, len(x)))
    if np.isinf((log_prior + log_likelihood).max(axis=-1)).any():
        raise ValueError("prior and likelihood must both be positive somewhere on the grid")
    return bayes_rule(x, log_prior, log_likelihood)


def bayes_rule(x: Array, log_prior: Array, log_likelihood: Array) -> GridPosterior:
    """Multiply, scale to unit area, and read off each estimate."""
    joint = log_prior + log_likelihood
    density = np.exp(joint - joint.max(axis=-1, keepdims=True))
    density /= np.expand_dims(np.trapezoid(density, x), -1)
    mean = np.asarray(np.trapezoid(x * density, x))
    variance = np.asarray(np.trapezoid((x - mean[..., None]) ** 2 * density, x))
    median = _median(x, density)
    x_map, x_ml = x[joint.argmax(axis=-1)], x[log_likelihood.argmax(axis=-1)]
    return GridPosterior(x, density, mean[()], variance[()], median, x_map, x_ml)


def _logarithm(name: str, value: ArrayLike, log: bool, *shapes: tuple[int | None, ...]) -> Array:
    if log:
        zero = np.asarray(np.asarray(value) == -np.inf)
        finite = as_array(name, np.where(zero, 0.0, value) if zero.any() else value, *shapes)
        return np.where(zero, -np.inf, finite)
    with np.errstate(divide="ignore"):
        return np.log(as_non_negative(name, as_array(name, value, *shapes)))


def _median(x: Array, density: Array) -> Array:
    """Find the cell in which the mass passes one half, and solve the quadratic inside it."""
    width = np.diff(x)
    mass = width * (density[..., :-1] + density[..., 1:]) / 2
    total = mass.cumsum(axis=-1)
    cell = (total >= 0.5).argmax(axis=-1)

    def at(values: Array) -> Array:
        return np.take_along_axis(values, np.expand_dims(cell, -1), axis=-1)[..., 0]

    wanted = (0.5 - at(total) + at(mass)) / width[cell]
    left, right = at(density), at(density[..., 1:])
    reach = left + np.sqrt(np.maximum(left**2 + 2 * (right - left) * wanted, 0.0))
    return x[cell] + width[cell] * 2 * wanted / np.where(reach > 0, reach, np.inf)
