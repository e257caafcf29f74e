"""The end of a search as a fit: its covariance, and warnings where it cannot be trusted."""

import numpy as np

from estim._checks import Array
from estim._numerics.precision import warn
from estim.identification import ConvergenceWarning
from estim.timeseries._likelihood import Likelihood
from estim.timeseries._search import Found
from estim.timeseries._structure import Structure
from estim.timeseries.result import ArmaFit


def as_fit(y: Array, likelihood: Likelihood, found: Found) -> ArmaFit:
    structure, series, count = likelihood.structure, likelihood.series, len(found.x)
    mean, mean_variance, sigma2, _ = (float(part[0]) for part in likelihood.profile(found.x[None]))
    cov = np.diag([0.0] * count + [mean_variance * series.scale**2] * structure.has_mean)
    if found.end == "peak":
        cov[:count, :count] = _covariance(structure, found)
    else:
        cov[:] = np.nan
        cause = _why_no_peak(structure, found)
        warn(
            f"the search did not converge to a peak of the likelihood: {cause}", ConvergenceWarning
        )
    ar, ma, seasonal_ar, seasonal_ma = structure.coefficients(found.x)
    fit = ArmaFit(
        ar=ar,
        ma=ma,
        seasonal_ar=seasonal_ar,
        seasonal_ma=seasonal_ma,
        mean=mean * series.scale + series.centre,
        sigma2=sigma2 * series.scale**2,
        loglik=series.loglik(found.cost),
        n_used=series.n_used,
        converged=found.end == "peak",
        cov=cov,
        _structure=structure,
        _y=y,
    )
    if len(series.D) > 2 and not series.seen.all():
        _check_digits(fit, y, likelihood.round_off(found.x))
    return fit


def _covariance(structure: Structure, found: Found) -> Array:
    """Invert the curvature at the peak, and carry it over to the model's coefficients."""
    nudges = 1e-5 * np.eye(len(found.x))
    ahead, back = (np.hstack(structure.coefficients(found.x + h)) for h in (nudges, -nudges))
    bends, axes = np.linalg.eigh(found.hessian)
    root = (axes / np.sqrt(bends)).T @ (ahead - back) / 2e-5
    return np.asarray(root.T @ root)


def _why_no_peak(structure: Structure, found: Found) -> str:
    if structure.has_unit_root(found.x):
        return (
            "it rises towards a pole on the unit circle. The orders may be too high, or y may hold "
            "a fixed wave or need a difference"
        )
    if found.end == "level":
        return (
            "it is level, so these data do not determine all the coefficients. Lower the orders, "
            "or leave out the terms at lags that the gaps hide"
        )
    return "it was still rising. Raise max_iterations, or lower the orders"


def _check_digits(fit: ArmaFit, y: Array, noise: float) -> None:
    """Hold the likelihood against that of the Kalman filter, which is rounded in other ways."""
    predicted, times = fit.predict(y), np.flatnonzero(~np.isnan(y))
    squares = ((y - predicted.mean) / predicted.sd) ** 2
    filtered = -np.nansum(np.log(2 * np.pi) + 2 * np.log(predicted.sd) + squares) / 2
    error = max(abs(filtered - fit.loglik), 30 * noise)
    if not error < 0.01:
        longest = np.diff(times).argmax()
        warn(
            f"round-off may have changed the log-likelihood by {error:.1g}: the gap "
            f"that ends at sample {times[longest + 1]} is too long for so many differences. Fit "
            "the part after it, or take fewer differences"
        )
