"""ARMA and seasonal ARIMA models by exact maximum likelihood, and the choice of their orders."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim._numerics.precision import warn
from estim.identification import ConvergenceWarning
from estim.timeseries._likelihood import Series
from estim.timeseries._nested import NestedFits
from estim.timeseries._outcome import as_fit
from estim.timeseries._structure import Structure, as_structure
from estim.timeseries.result import ArmaFit

_ITERATIONS = 200


@dataclass(frozen=True, eq=False)
class ArmaOrders:
    """What `select_arma_order` found.

    Attributes
    ----------
    p, q : int
        The orders with the smallest criterion.
    fit : ArmaFit
        The model of those orders.
    aic, bic : (max_p + 1, max_q + 1) arrays
        Indexed by p and q: the criteria of `fit_arima` with those orders. NaN for those dropped.
    dropped : tuple of (p, q)
        The candidates that could not be judged, since their search did not converge. One that
        rose to a level without a peak is dropped only if it would have won; if it loses even
        there, its criteria stand.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=200)
    >>> select_arma_order(noise, 1, 2).bic.shape
    (2, 3)
    """

    p: int
    q: int
    fit: ArmaFit
    aic: Array
    bic: Array
    dropped: tuple[tuple[int, int], ...] = ()


def fit_arma(y: ArrayLike, p: int, q: int, *, max_iterations: int = _ITERATIONS) -> ArmaFit:
    """Fit a stationary ARMA model and its mean by exact Gaussian maximum likelihood.

    ::

        y_t - mean = sum_i ar_i (y_{t-i} - mean) + e_t + sum_j ma_j e_{t-j}

    This is `fit_arima` without differences.

    Parameters
    ----------
    y : (N,) array
        Evenly spaced; NaN marks a gap.
    p, q : int
    max_iterations : int

    Returns
    -------
    ArmaFit

    Examples
    --------
    >>> from estim import transfer
    >>> e = np.random.default_rng(0).normal(size=2000)
    >>> fit = fit_arma(10 + transfer([1, 0.5], [1, -0.8], e), 1, 1)
    >>> fit.names, fit.parameters.round(1), fit.converged
    (('ar1', 'ma1', 'mean'), array([0.8, 0.5, 9.8]), True)
    """
    return fit_arima(y, p, 0, q, max_iterations=max_iterations)


def fit_arima(
    y: ArrayLike,
    p: int,
    d: int,
    q: int,
    seasonal: tuple[int, int, int, int] | None = None,
    *,
    drift: bool = False,
    max_iterations: int = _ITERATIONS,
) -> ArmaFit:
    """Fit an ARMA model to the differences of y by exact Gaussian maximum likelihood.

    With the delay L, the period s, and w = (1 - L)^d (1 - L^s)^D y::

        (1 - sum ar_i L^i) (1 - sum seasonal_ar_i L^si) (w_t - mean)
            = (1 + sum ma_j L^j) (1 + sum seasonal_ma_j L^sj) e_t

    The likelihood is that of y itself, with the values that start the differences unknown. So a
    gap costs only its own sample, and a season that is never seen stays unknown and harms no other.

    The likelihood can have many peaks. The search starts from regressions, from models spread over
    the whole range, and from the best fit of each model that this one contains, so it ends below
    none of those. That makes the highest peak likely, but not certain. Time is linear in N, and
    grows with the number of models contained and the square of the longest lag.

    With terms to spare, the likelihood may rise without a peak towards a fixed wave, which is no
    stationary model. That is passed over if it gains less than log N on a peak, as noise can.

    If all values lie an even number of samples apart, a stationary model is exactly as likely as
    its twin with every other sample negated. The one with a positive first lag is returned.

    Parameters
    ----------
    y : (N,) array
        Evenly spaced; NaN marks a gap. After the differences it must hold at least two values for
        each unknown, and be longer than the longest lag.
    p, d, q : int
    seasonal : (P, D, Q, s), optional
        d is at most 3, and d + D at most 4.
    drift : bool
        Give the differences a mean, and so y a steady slope; needs d + D = 1. Without any
        difference the mean is always fitted.
    max_iterations : int
        For each search.

    Returns
    -------
    ArmaFit

    Warns
    -----
    ConvergenceWarning
        If the search did not end at a peak; `converged` is then false.
    PrecisionWarning
        If a gap is so long, for so many differences, that round-off spoils the likelihood.

    Examples
    --------
    >>> fit = fit_arima([0, 1, 4, 5, 8, 9, 12], 0, 1, 0, drift=True)
    >>> round(fit.mean, 6), round(fit.sigma2, 6), fit.forecast(2).mean
    (2.0, 1.0, array([14., 16.]))
    """
    y, structure = as_array("y", y, (None,), gaps=True), as_structure(p, d, q, seasonal, drift)
    fits = _nested_fits(y, structure, as_count("max_iterations", max_iterations, 1))
    return as_fit(y, fits.likelihood(structure.orders), fits.best(structure.orders))


def select_arma_order(
    y: ArrayLike,
    max_p: int,
    max_q: int,
    d: int = 0,
    seasonal: tuple[int, int, int, int] | None = None,
    *,
    drift: bool = False,
    criterion: str = "bic",
) -> ArmaOrders:
    """Fit every order up to (max_p, max_q), and choose by an information criterion.

    Each candidate is searched exactly as `fit_arima` searches it, and the whole table costs about
    as much as a single fit of the highest orders.

    Parameters
    ----------
    y, d, seasonal, drift
        As for `fit_arima`; they are the same for all candidates.
    max_p, max_q : int
    criterion : {"bic", "aic"}

    Returns
    -------
    ArmaOrders

    Warns
    -----
    ConvergenceWarning
        With the orders of any candidate that is dropped.

    Examples
    --------
    >>> from estim import transfer
    >>> y = transfer(1, [1, -1.5, 0.7], np.random.default_rng(0).normal(size=500))
    >>> chosen = select_arma_order(y, 3, 1)
    >>> chosen.p, chosen.q, chosen.fit.ar.round(1)
    (2, 0, array([ 1.5, -0.7]))
    """
    if criterion not in ("aic", "bic"):
        raise ValueError(f"criterion must be 'aic' or 'bic', got {criterion!r}")
    y = as_array("y", y, (None,), gaps=True)
    shape = (as_count("max_p", max_p) + 1, as_count("max_q", max_q) + 1)
    largest = as_structure(max_p, d, max_q, seasonal, drift)
    fits = _nested_fits(y, largest, _ITERATIONS)
    misfit, ends = np.empty(shape), np.empty(shape, object)
    for p, q in np.ndindex(shape):
        found = fits.best((p, q, *largest.orders[2:]))
        misfit[p, q], ends[p, q] = -2 * fits.series.loglik(found.cost), found.end
    k = np.indices(shape).sum(axis=0) + sum(largest.orders[2:]) + largest.has_mean + 1
    aic, bic = misfit + 2 * k, misfit + k * np.log(fits.series.n_used)

    scores = aic if criterion == "aic" else bic
    eligible = (ends == "peak") | ~(ends == "peak").any()
    p, q = divmod(int(np.where(eligible, scores, np.inf).argmin()), shape[1])
    failed = ~eligible & ((ends == "slope") | (scores < scores[p, q]))
    aic[failed] = bic[failed] = np.nan
    dropped = tuple((int(i), int(j)) for i, j in np.argwhere(failed))
    if dropped:
        warn(
            f"the orders (p, q) = {', '.join(map(str, dropped))} were dropped, since their search "
            "did not converge to a peak of the likelihood",
            ConvergenceWarning,
        )
    orders = (p, q, *largest.orders[2:])
    return ArmaOrders(
        p, q, as_fit(y, fits.likelihood(orders), fits.best(orders)), aic, bic, dropped
    )


def _nested_fits(y: Array, largest: Structure, iterations: int) -> NestedFits:
    series = Series(y, largest)
    if not series.varies:
        raise ValueError("y must vary, but it is constant, or its differences are")
    return NestedFits(series, largest, iterations)
