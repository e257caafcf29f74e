"""ARMA and seasonal ARIMA models by exact maximum likelihood, and the choice of their orders."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim.identification import ConvergenceWarning
from estim.timeseries._likelihood import Likelihood, as_structure
from estim.timeseries._search import Found, cost, hessian, search
from estim.timeseries.result import ArmaFit

# Gains in log-likelihood at which a search stops: for a fit, and for comparing starts or orders.
_FINE, _COARSE = 1e-9, 2e-3
# Beyond this many samples, only the more likely start is searched from.
_LONG = 5000
# A partial autocorrelation beyond this is a unit root, at which only round-off stopped the search.
_EDGE = 1 - 1e-9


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
        Indexed by p and q; NaN where the search did not converge.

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


def fit_arma(y: ArrayLike, p: int, q: int, *, max_iterations: int = 200) -> ArmaFit:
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
    return _fit(y, p, 0, q, None, False, max_iterations)


def fit_arima(
    y: ArrayLike,
    p: int,
    d: int,
    q: int,
    seasonal: tuple[int, int, int, int] | None = None,
    *,
    drift: bool = False,
    max_iterations: int = 200,
) -> ArmaFit:
    """Fit an ARMA model to the differences of y by exact Gaussian maximum likelihood.

    With the delay L, the period s, and w = (1 - L)^d (1 - L^s)^D y::

        (1 - sum ar_i L^i) (1 - sum seasonal_ar_i L^si) (w_t - mean)
            = (1 + sum ma_j L^j) (1 + sum seasonal_ma_j L^sj) e_t

    The likelihood is the Kalman filter's on y itself, so a gap costs only its own sample. Time is
    linear in N. The search is local: a model with more terms than the data need
    can have other peaks.

    Parameters
    ----------
    y : (N,) array
        Evenly spaced; NaN marks a gap. After the differences it must hold at least two values for
        each unknown, and be longer than the longest lag.
    p, d, q : int
    seasonal : (P, D, Q, s), optional
        d + D is at most 3.
    drift : bool
        Give the differences a mean, and so y a steady slope; needs d + D = 1. Without any
        difference the mean is always fitted.
    max_iterations : int

    Returns
    -------
    ArmaFit

    Warns
    -----
    ConvergenceWarning
        If the search did not end at a peak; `converged` is then false.

    Examples
    --------
    >>> fit = fit_arima([0, 1, 4, 5, 8, 9, 12], 0, 1, 0, drift=True)
    >>> round(fit.mean, 6), round(fit.sigma2, 6), fit.forecast(2).mean
    (2.0, 1.0, array([14., 16.]))
    """
    return _fit(y, p, d, q, seasonal, drift, max_iterations)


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

    Each search starts from the best of a regression and the two smaller models beside it, and
    stops early; only the winner is refined and given standard errors.

    Parameters
    ----------
    y, d, seasonal, drift
        As for `fit_arima`; they are the same for all candidates.
    max_p, max_q : int
    criterion : {"bic", "aic"}

    Returns
    -------
    ArmaOrders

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
    n_used = len(Likelihood(y, largest).used)
    aic, bic = np.full(shape, np.nan), np.full(shape, np.nan)
    ends: dict[tuple[int, int], Array] = {}
    for p, q in np.ndindex(shape):
        likelihood = Likelihood(y, replace(largest, p=p, q=q))
        starts = likelihood.guesses()
        starts += [np.insert(ends[p - 1, q], p - 1, 0.0)] if p else []
        starts += [np.insert(ends[p, q - 1], p + q - 1, 0.0)] if q else []
        costs = [cost(likelihood.errors(x)) for x in starts]
        found = search(likelihood.errors, starts[np.argmin(costs)], 100, _COARSE)
        ends[p, q] = found.x
        if found.converged:
            misfit, k = -2 * likelihood.loglik(found.errors), len(found.x) + largest.has_mean + 1
            aic[p, q], bic[p, q] = misfit + 2 * k, misfit + k * np.log(n_used)
    scores = np.nan_to_num(aic if criterion == "aic" else bic, nan=np.inf)
    p, q = divmod(int(scores.argmin()), shape[1])
    fit = _finish(y, Likelihood(y, replace(largest, p=p, q=q)), ends[p, q], 200, stacklevel=3)
    if fit.converged:
        aic[p, q], bic[p, q] = fit.aic, fit.bic
    return ArmaOrders(p, q, fit, aic, bic)


def _fit(
    y: ArrayLike, p: int, d: int, q: int, seasonal: object, drift: bool, max_iterations: int
) -> ArmaFit:
    y = as_array("y", y, (None,), gaps=True)
    iterations = as_count("max_iterations", max_iterations, 1)
    likelihood = Likelihood(y, as_structure(p, d, q, seasonal, drift))
    starts = likelihood.guesses()
    if len(likelihood.used) > _LONG:
        starts.sort(key=lambda x: cost(likelihood.errors(x)))
    elif len(starts) > 1:
        ends = [search(likelihood.errors, x, iterations, _COARSE) for x in starts]
        starts = [min(ends, key=lambda found: found.cost).x]
    return _finish(y, likelihood, starts[0], iterations, stacklevel=4)


def _finish(
    y: Array, likelihood: Likelihood, x: Array, iterations: int, stacklevel: int
) -> ArmaFit:
    structure, scale = likelihood.structure, likelihood.scale
    found = search(likelihood.errors, x, iterations, _FINE)
    x = found.x if found.cost < np.inf else np.zeros(len(x))
    coefficients, profile = structure.coefficients(x), likelihood.profile(x)
    cov = np.zeros((len(x) + structure.has_mean,) * 2)
    if structure.has_mean:
        cov[-1, -1] = profile.mean_variance * scale**2
    cov[: len(x), : len(x)] = _covariance(likelihood, found) if found.converged else np.nan
    converged = bool(np.isfinite(cov).all())
    if not converged:
        cov[:] = np.nan
        warnings.warn(
            "the search did not converge to a peak of the likelihood: the orders may be too high, "
            "or y may need a difference",
            ConvergenceWarning,
            stacklevel=stacklevel,
        )
    ar, ma, seasonal_ar, seasonal_ma = coefficients
    return ArmaFit(
        ar=ar,
        ma=ma,
        seasonal_ar=seasonal_ar,
        seasonal_ma=seasonal_ma,
        mean=float(profile.mean * scale + likelihood.centre),
        sigma2=float(profile.sigma2 * scale**2),
        loglik=likelihood.loglik(profile.errors),
        n_used=len(likelihood.used),
        converged=converged,
        cov=cov,
        _structure=structure,
        _y=y,
    )


def _covariance(likelihood: Likelihood, found: Found) -> Array:
    """Invert the curvature at the peak, and carry it over to the model's coefficients."""
    structure, count = likelihood.structure, len(found.x)
    if count == 0:
        return np.zeros((0, 0))
    (ar, _, seasonal_ar, _), (_, ma, _, seasonal_ma) = (
        structure.split(found.x),
        structure.coefficients(found.x),
    )
    if (np.abs(np.tanh(np.append(ar, seasonal_ar))) > _EDGE).any():
        return np.full((count, count), np.nan)
    x = np.concatenate([ar, ma, seasonal_ar, seasonal_ma])
    H = hessian(likelihood.errors, found._replace(x=x))
    if not np.isfinite(H).all() or np.linalg.eigvalsh(H)[0] <= 0:
        return np.full((count, count), np.nan)

    def unfolded(x: Array) -> Array:
        parts, raw = structure.coefficients(x), structure.split(x)
        return np.concatenate([parts[0], raw[1], parts[2], raw[3]])

    slopes = np.array([unfolded(x + h) - unfolded(x - h) for h in 1e-5 * np.eye(count)]) / 2e-5
    root = np.linalg.solve(np.linalg.cholesky(H), slopes)
    return root.T @ root
