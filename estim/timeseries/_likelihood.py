"""The exact likelihood of a seasonal ARIMA model, as a function of unconstrained parameters."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estim._checks import EPS, Array, as_count
from estim.timeseries._innovations import fill_and_difference, find_start, predict
from estim.timeseries._polynomials import from_partial, monic, padded, reflected, to_partial
from estim.timeseries.correlation import autocovariance, yule_walker


@dataclass(frozen=True)
class Structure:
    """The orders of a model, and whether its differenced series has a mean."""

    p: int
    d: int
    q: int
    seasonal: tuple[int, int, int, int]
    has_mean: bool

    @property
    def count(self) -> int:
        return self.p + self.q + self.seasonal[0] + self.seasonal[2]

    def split(self, x: Array) -> list[Array]:
        """Cut a vector into its AR, MA, seasonal AR and seasonal MA parts."""
        ma, seasonal, last = self.p, self.p + self.q, self.p + self.q + self.seasonal[0]
        return [x[:ma], x[ma:seasonal], x[seasonal:last], x[last:]]

    def coefficients(self, x: Array) -> list[Array]:
        """Map any x to a stationary, invertible model.

        An AR part holds the inverse hyperbolic tangents of its partial autocorrelations. An MA
        part is itself: mirroring its roots leaves the likelihood as it is.
        """
        ar, ma, sar, sma = self.split(x)
        return [
            from_partial(np.tanh(ar)),
            reflected(ma),
            from_partial(np.tanh(sar)),
            reflected(sma),
        ]

    def polynomials(self, coefficients: list[Array]) -> tuple[Array, Array]:
        (ar, ma, sar, sma), period = coefficients, self.seasonal[3]
        A = np.convolve(monic(-ar), monic(-sar, period))
        return A, np.convolve(monic(ma), monic(sma, period))

    def differences(self) -> Array:
        D = np.ones(1)
        for lag in [1] * self.d + [self.seasonal[3]] * self.seasonal[1]:
            D = np.convolve(D, monic(-np.ones(1), lag))
        return D


def as_structure(p: int, d: int, q: int, seasonal: object, drift: bool) -> Structure:
    """Check the orders of a model."""
    p, d, q = as_count("p", p), as_count("d", d), as_count("q", q)
    P, D, Q, period = 0, 0, 0, 1
    if seasonal is not None:
        if not isinstance(seasonal, tuple | list) or len(seasonal) != 4:
            raise ValueError(f"seasonal must be (P, D, Q, period), got {seasonal!r}")
        P, D, Q = (as_count("each order in seasonal", order) for order in seasonal[:3])
        period = as_count("the period in seasonal", seasonal[3], 2)
    if d + D > 3:
        raise ValueError(f"d must be at most 3, seasonal differences included, got {d + D}")
    if drift and d + D != 1:
        raise ValueError(f"drift must go with exactly one difference, got {d + D}")
    return Structure(p, d, q, (P, D, Q, period), bool(drift) or d + D == 0)


class Profile(NamedTuple):
    """The best mean and noise variance for given coefficients, in the scaled record's units."""

    mean: float
    mean_variance: float
    sigma2: float
    errors: Array  # Scaled so that the likelihood is a function of their sum of squares alone.


class Likelihood:
    """A record, centred and scaled, under one structure."""

    def __init__(self, y: Array, structure: Structure) -> None:
        self.structure, seen = structure, ~np.isnan(y)
        P, D, Q, period = structure.seasonal
        unknowns = structure.count + structure.has_mean + 1
        reach = max(structure.p + P * period, structure.q + Q * period)
        least = structure.d + D * period + max(2 * unknowns, reach + 2)
        if seen.sum() < least:
            raise ValueError(
                f"y must hold at least {least} values for these orders, got {seen.sum()}"
            )
        self.D = structure.differences()
        self.start = find_start(self.D, seen)
        self.used = np.delete(
            np.flatnonzero(seen), np.cumsum(seen[self.start.first :])[self.start.spent] - 1
        )
        self.centre = float(np.median(y[seen])) if len(self.D) == 1 else 0.0
        w = fill_and_difference(y - self.centre, self.D, self.start)[1]
        self.seen, self.scale = seen, float(np.abs(w).max()) or 1.0
        self.W = np.column_stack([w / self.scale] + [np.ones(len(y))] * structure.has_mean)
        level = np.abs(y[seen]).max() / self.scale
        if self.profile(np.zeros(structure.count)).sigma2 <= (16 * EPS * level) ** 2:
            raise ValueError("y must vary, but it is constant, or its differences are")

    def profile(self, x: Array) -> Profile:
        A, C = self.structure.polynomials(self.structure.coefficients(x))
        predicted = predict(A, C, self.D, self.W, self.seen, self.start)
        spread = np.sqrt(predicted.variance[self.used])
        white = -predicted.mean.T.take(self.used, axis=1) / spread
        errors, mean, weight = white[0], 0.0, np.inf
        if self.structure.has_mean:
            weight = white[1] @ white[1]
            mean = white[1] @ errors / weight
            errors = errors - mean * white[1]
        sigma2 = errors @ errors / len(errors)
        return Profile(mean, sigma2 / weight, sigma2, errors * np.exp(np.log(spread).mean()))

    def errors(self, x: Array) -> Array:
        """Return the scaled errors; NaN where x is too near a unit root to evaluate."""
        with np.errstate(all="ignore"):
            try:
                return self.profile(x).errors
            except (ValueError, np.linalg.LinAlgError):
                return np.full(len(self.used), np.nan)

    def loglik(self, errors: Array) -> float:
        n = len(errors)
        return float(
            -n / 2 * (np.log(2 * np.pi * (errors @ errors) / n) + 1) - n * np.log(self.scale)
        )

    def guesses(self) -> list[Array]:
        """Return starting points: a pure autoregression, and Hannan and Rissanen's regression."""
        structure = self.structure
        P, _, Q, period = structure.seasonal
        w = self.W[len(self.D) - 1 :, 0]
        seen = np.convolve(~self.seen, np.abs(self.D), "valid") == 0
        if seen.sum() < 2 * structure.count + 2 or np.ptp(w[seen]) == 0:
            return [np.zeros(structure.count)]
        w = np.where(seen, w - w[seen].mean(), 0.0)
        long = min(int(10 * np.log10(len(w))) + period * (P + Q), len(w) // 3)
        gamma = autocovariance(w, max(long, structure.p))
        plain = padded(_unconstrained(yule_walker(gamma[: structure.p + 1])[0]), structure.count)
        if structure.count == structure.p:
            return [plain]
        e = np.convolve(w, monic(-yule_walker(gamma[: long + 1])[0]))[: len(w)] * seen
        parts = [(w, structure.p, 1), (e, structure.q, 1), (w, P, period), (e, Q, period)]
        delayed = [
            np.concatenate([np.zeros(k * step), series])[: len(w)]
            for series, order, step in parts
            for k in range(1, order + 1)
        ]
        ar, ma, sar, sma = structure.split(np.linalg.lstsq(np.transpose(delayed), w)[0])
        mixed = [_unconstrained(ar), reflected(ma), _unconstrained(sar), reflected(sma)]
        return [np.concatenate(mixed), plain]


def _unconstrained(ar: Array) -> Array:
    partial = to_partial(-reflected(-ar))
    return np.zeros(len(ar)) if partial is None else np.arctanh(partial.clip(-0.999, 0.999))
