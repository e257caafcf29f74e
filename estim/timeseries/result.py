"""A fitted ARIMA model, and its predictions."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim.timeseries._innovations import predict
from estim.timeseries._structure import Structure
from estim.timeseries.model import SeriesForecast


@dataclass(frozen=True, eq=False)
class ArmaFit:
    """What `fit_arma` or `fit_arima` found.

    Attributes
    ----------
    ar, ma, seasonal_ar, seasonal_ma : arrays
        With the signs of y_t = sum ar y + e_t + sum ma e. The model is stationary after its
        differences, and no zero lies outside the unit circle.
    mean : float
        The mean of the differenced series; zero if there are differences and no drift.
    sigma2 : float
        The variance of e.
    names, parameters, std_errors, cov
        All that was estimated but `sigma2`, in the order above: ``"ar1"``, ..., ``"mean"``. The
        covariance is the inverse curvature of the log-likelihood, and NaN if there is no peak.
    loglik : float
        Exact; with differences, that of the `n_used` samples given those that start them.
    aic, bic : float
        -2 loglik + 2 k and -2 loglik + k log(n_used), where k counts `sigma2` too. They compare
        only models with the same differences.
    converged : bool
        Whether the search ended at a peak: no slope, and a fall in every direction. If not, the
        model is the most likely that was found, but its coefficients should not be trusted.
    residuals, standardised : (N,) arrays
        The one-step prediction errors, and the same over their standard deviations. NaN at gaps
        and at the samples that start the differences.

    Examples
    --------
    >>> from estim import fit_arima
    >>> walk = fit_arima([1, 3, 1, 3, 5], 0, 1, 0)
    >>> walk.forecast(4).mean, walk.forecast(4).sd ** 2
    (array([5., 5., 5., 5.]), array([ 4.,  8., 12., 16.]))
    >>> walk.predict([1, 3, 1, 3, 5, 6, 8]).mean
    array([nan,  1.,  3.,  1.,  3.,  5.,  6.])
    """

    ar: Array
    ma: Array
    seasonal_ar: Array
    seasonal_ma: Array
    mean: float
    sigma2: float
    loglik: float
    n_used: int
    converged: bool
    cov: Array = field(repr=False)
    _structure: Structure = field(repr=False)
    _y: Array = field(repr=False)

    @property
    def names(self) -> tuple[str, ...]:
        kinds = ("ar", "ma", "seasonal_ar", "seasonal_ma")
        names = [f"{kind}{i + 1}" for kind in kinds for i in range(len(getattr(self, kind)))]
        return tuple(names + ["mean"] * self._structure.has_mean)

    @property
    def parameters(self) -> Array:
        return np.concatenate([*self._coefficients, [self.mean] * self._structure.has_mean])

    @property
    def std_errors(self) -> Array:
        return np.sqrt(self.cov.diagonal())

    @property
    def aic(self) -> float:
        return -2 * self.loglik + 2 * (len(self.cov) + 1)

    @property
    def bic(self) -> float:
        return -2 * self.loglik + float(np.log(self.n_used)) * (len(self.cov) + 1)

    @property
    def residuals(self) -> Array:
        return self._y - self.predict(self._y).mean

    @property
    def standardised(self) -> Array:
        predicted = self.predict(self._y)
        return (self._y - predicted.mean) / predicted.sd

    def predict(self, y: ArrayLike) -> SeriesForecast:
        """Predict each sample of the record y (N,) from those before it, with this model.

        To validate, fit the first part of a record and pass the whole of it here. Gaps are
        predicted too. The result is NaN before the first value, and until the differences have
        their start. What the record leaves open after that, such as a day of the week that is never
        seen, has a mean of NaN and an infinite `sd`.
        """
        y = as_array("y", y, (None,), gaps=True)
        if np.isnan(y).all():
            raise ValueError("y must hold at least one value, got none")
        mean, variance = predict(y, self._structure, self._coefficients, self.mean)
        return SeriesForecast(mean, np.sqrt(self.sigma2 * variance))

    def forecast(self, steps: int) -> SeriesForecast:
        """Predict 1 to `steps` samples beyond the end of the fitted record, as `predict` does."""
        steps = as_count("steps", steps, 1)
        ahead = self.predict(np.append(self._y, np.full(steps, np.nan)))
        return SeriesForecast(ahead.mean[-steps:], ahead.sd[-steps:])

    @property
    def _coefficients(self) -> list[Array]:
        return [self.ar, self.ma, self.seasonal_ar, self.seasonal_ma]
