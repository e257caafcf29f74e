"""The orders of a seasonal ARIMA model, and the unconstrained parameters that are searched."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estim._checks import Array, as_count
from estim._numerics.delays import monic
from estim.timeseries._polynomials import from_partial, product, reflected, to_partial

Orders = tuple[int, ...]  # Of the AR, MA, seasonal AR and seasonal MA parts.

_FREQUENCIES = np.pi * (np.arange(127) + 0.5) / 127


@dataclass(frozen=True)
class Structure:
    """The orders of a model, and whether its differenced series has a mean.

    A vector x of parameters holds the AR, MA, seasonal AR and seasonal MA parts in turn. An AR part
    holds the inverse hyperbolic tangents of its partial autocorrelations. An MA part is itself:
    mirroring its roots leaves the likelihood as it is. Axes before the last hold several models.
    """

    p: int
    d: int
    q: int
    seasonal: tuple[int, int, int, int]
    has_mean: bool

    @property
    def orders(self) -> Orders:
        return self.p, self.q, self.seasonal[0], self.seasonal[2]

    @property
    def count(self) -> int:
        return sum(self.orders)

    @property
    def period(self) -> int:
        return self.seasonal[3]

    @property
    def lags(self) -> list[Array]:
        """The lag of each coefficient, by parts."""
        steps = (1, 1, self.period, self.period)
        return [step * np.arange(1.0, n + 1) for step, n in zip(steps, self.orders, strict=True)]

    @property
    def degrees(self) -> tuple[int, int]:
        """The longest lags of the AR and the MA side, without the differences."""
        p, q, P, Q = self.orders
        return p + P * self.period, q + Q * self.period

    def with_orders(self, orders: Orders) -> Self:
        p, q, P, Q = orders
        return replace(self, p=p, q=q, seasonal=(P, self.seasonal[1], Q, self.period))

    def split(self, x: Array) -> list[Array]:
        """Cut x into its four parts."""
        ma, seasonal, last = self.p, self.p + self.q, self.p + self.q + self.seasonal[0]
        return [x[..., :ma], x[..., ma:seasonal], x[..., seasonal:last], x[..., last:]]

    def coefficients(self, x: Array) -> list[Array]:
        """Map any x to a stationary model."""
        ar, ma, sar, sma = self.split(x)
        return [from_partial(np.tanh(ar)), ma, from_partial(np.tanh(sar)), sma]

    def invertible(self, x: Array) -> Array:
        """Return the equally likely x that has no zero outside the unit circle."""
        ar, ma, sar, sma = self.split(x)
        return np.concatenate([ar, reflected(ma), sar, reflected(sma)], axis=-1)

    def polynomials(self, coefficients: list[Array]) -> tuple[Array, Array]:
        ar, ma, sar, sma = coefficients
        A = product(monic(-ar), monic(-sar), self.period)
        return A, product(monic(ma), monic(sma), self.period)

    def has_unit_root(self, x: Array) -> bool:
        """Tell whether a pole of the one model x all but lies on the unit circle."""
        ar, _, seasonal_ar, _ = self.coefficients(x)
        return any((np.abs(np.roots(monic(-part))) > 0.9995).any() for part in (ar, seasonal_ar))

    def differences(self) -> Array:
        D = np.ones(1)
        for lag in [1] * self.d + [self.period] * self.seasonal[1]:
            D = product(D, np.array([1.0, -1.0]), lag)
        return D

    def information(self, x: Array) -> Array:
        """Return Whittle's information about x in one sample of a long record without gaps."""
        nudged = x[..., None, :] + 1e-6 * np.eye(self.count + 1, self.count)
        spectrum = np.ones((*nudged.shape[:-1], len(_FREQUENCIES)))
        parts = zip(self.coefficients(nudged), self.lags, (-1, 1, -1, 1), strict=True)
        for part, lags, sign in parts:
            if len(lags):
                # A zero on the circle, where the information has no bound, is drawn inside.
                damped = part * (0.99 if sign > 0 else 1.0) ** (lags / lags[0])
                gain = np.abs(1 + sign * damped @ np.exp(-1j * np.outer(lags, _FREQUENCIES)))
                spectrum *= (gain + 1e-12) ** (2 * sign)
        slopes = np.log(spectrum[..., :-1, :] / spectrum[..., -1:, :]) / 1e-6
        slopes -= slopes.mean(axis=-1, keepdims=True)
        return np.asarray(slopes @ slopes.mT / (2 * len(_FREQUENCIES)))


def unconstrained(coefficients: list[Array]) -> Array:
    """Undo `Structure.coefficients`, after bringing all roots inside the unit circle."""

    def stretched(ar: Array) -> Array:
        partial = np.nan_to_num(to_partial(-reflected(-ar)))
        return np.arctanh(partial.clip(-0.99999, 0.99999))

    ar, ma, sar, sma = coefficients
    return np.concatenate([stretched(ar), reflected(ma), stretched(sar), reflected(sma)], axis=-1)


def as_structure(p: int, d: int, q: int, seasonal: object, drift: bool) -> Structure:
    """Check the orders of a model."""
    p, d, q = as_count("p", p), as_count("d", d), as_count("q", q)
    P, D, Q, period = 0, 0, 0, 1
    if seasonal is not None:
        if not isinstance(seasonal, tuple | list) or len(seasonal) != 4:
            raise ValueError(f"seasonal must be (P, D, Q, period), got {seasonal!r}")
        P, D, Q = (as_count("each order in seasonal", order) for order in seasonal[:3])
        period = as_count("the period in seasonal", seasonal[3], 2)
    if d > 3 or d + D > 4:
        raise ValueError(
            f"d must be at most 3, and at most 4 with the seasonal differences, got {d} and {d + D}"
        )
    if drift and d + D != 1:
        raise ValueError(f"drift must go with exactly one difference, got {d + D}")
    return Structure(p, d, q, (P, D, Q, period), bool(drift) or d + D == 0)
