"""Autocovariances, and the autoregressions that they determine."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim._shapes import shapes


def autocovariance(y: ArrayLike, lags: int) -> Array:
    """Return the sample autocovariances of y at lags 0 to `lags`.

    ::

        gamma[k] = sum_t (y_t - mean) (y_{t-k} - mean) / N

    Dividing by N at every lag keeps the sequence positive definite. Divide by ``gamma[0]`` for
    the autocorrelations.

    Parameters
    ----------
    y : (N,) array
        NaN marks a gap. Products with a gap are left out and N counts the values present, which
        shrinks the later lags by about the fraction that is missing.
    lags : int
        Less than N.

    Returns
    -------
    (lags + 1,) array

    Examples
    --------
    >>> autocovariance([1, 2, 3, 4], 2)
    array([ 1.25  ,  0.3125, -0.375 ])
    """
    y, lags = as_array("y", y, (None,), gaps=True), as_count("lags", lags)
    seen = ~np.isnan(y)
    if lags >= seen.sum():
        raise ValueError(f"lags must be less than the {seen.sum()} values in y, got {lags}")
    centred = np.where(seen, y - y[seen].mean(), 0.0)
    return np.array([centred[k:] @ centred[: len(y) - k] for k in range(lags + 1)]) / seen.sum()


@shapes(ar="p", sigma2="", gamma="k")
def levinson_step(ar: Array, sigma2: float, gamma: Array) -> tuple[Array, float]:
    """Extend the best linear predictor from p past values to p + 1.

    ::

        kappa = (gamma[p + 1] - sum_i ar_i gamma[p + 1 - i]) / sigma2
        ar_i <- ar_i - kappa ar_{p+1-i},    ar_{p+1} = kappa,    sigma2 <- sigma2 (1 - kappa^2)

    Parameters
    ----------
    ar : (p,) array
        The predictor's coefficients; empty at the start.
    sigma2 : float
        Its error variance; ``gamma[0]`` at the start.
    gamma : array
        Autocovariances from lag 0 to at least p + 1.

    Returns
    -------
    ar, sigma2

    Examples
    --------
    >>> levinson_step(np.array([]), 4.0, np.array([4.0, 2.0]))
    (array([0.5]), 3.0)
    """
    p = len(ar)
    if len(gamma) < p + 2:
        raise ValueError(f"gamma must reach lag {p + 1}, got {len(gamma)} values")
    kappa = (gamma[p + 1] - ar @ gamma[p:0:-1]) / sigma2
    longer = np.append(ar - kappa * ar[::-1], kappa)
    return longer, float(sigma2 * (1 - kappa**2))


def yule_walker(gamma: ArrayLike) -> tuple[Array, float]:
    """Solve gamma[k] = sum_i ar_i gamma[k - i], k = 1 ... p, by Levinson's recursion.

    Parameters
    ----------
    gamma : (p + 1,) array
        Autocovariances from lag 0.

    Returns
    -------
    ar : (p,) array
        Always a stationary model.
    sigma2 : float
        The variance of its noise.

    Examples
    --------
    >>> yule_walker([4, 2, 1])
    (array([0.5, 0. ]), 3.0)
    """
    return _predictors(gamma)[-1]


def partial_autocorrelation(gamma: ArrayLike) -> Array:
    """Return the correlation of y_t and y_{t-k} once the values between them are allowed for.

    At lag k it is the last coefficient of the best predictor from k past values.

    Parameters
    ----------
    gamma : (lags + 1,) array
        Autocovariances or autocorrelations from lag 0, of a record or of a model.

    Returns
    -------
    (lags + 1,) array
        From lag 0, where it is 1.

    Examples
    --------
    >>> partial_autocorrelation([8, 4, 2, 1])
    array([1. , 0.5, 0. , 0. ])
    """
    return np.array([1.0] + [ar[-1] for ar, _ in _predictors(gamma)[1:]])


def _predictors(gamma: ArrayLike) -> list[tuple[Array, float]]:
    gamma = as_array("gamma", gamma, (None,))
    if not len(gamma) or gamma[0] <= 0:
        raise ValueError(f"gamma must start with a positive variance, got {gamma[:1]}")
    predictors: list[tuple[Array, float]] = [(np.zeros(0), float(gamma[0]))]
    for lag in range(1, len(gamma)):
        predictors.append(levinson_step(*predictors[-1], gamma))
        if predictors[-1][1] <= 0:
            raise ValueError(f"gamma must be positive definite, but is not from lag {lag} on")
    return predictors
