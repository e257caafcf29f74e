"""The exact likelihood of a seasonal ARIMA model, as a function of unconstrained parameters."""

import math
from typing import NamedTuple

import numpy as np

from estim._checks import EPS, Array
from estim.timeseries._elimination import Record
from estim.timeseries._polynomials import to_partial
from estim.timeseries._start import Trend, fill_and_difference
from estim.timeseries._structure import Structure

# The numbers in the largest array of one pass over the record.
_ROOM = 500_000


class Series:
    """A record from its first value to its last, differenced, centred and scaled.

    It serves all models with the differences of `structure`, and orders no higher.
    """

    def __init__(self, y: Array, structure: Structure) -> None:
        times, self.D = np.flatnonzero(~np.isnan(y)), structure.differences()
        self.y = y = y[times[0] : times[-1] + 1] if len(times) else y[:0]
        self.seen, start = ~np.isnan(y), len(self.D) - 1
        trend, complete = Trend(structure), Trend(structure)
        spent = int(trend.learn_from(self.seen).sum())
        self.n_used = len(times) - spent
        _require_enough(structure, len(y), len(times), spent)
        # What the record leaves open, such as a season never seen, is pinned to its filling. A
        # sample that only fixes an unknown does not change the likelihood of the others.
        self.known = self.seen | trend.learn_from(~self.seen)
        complete.learn_from(np.ones(start, bool))
        self.log_jacobian = trend.log_determinant - complete.log_determinant

        self.centre = 0.0 if start else float(np.median(y[self.seen]))
        w = fill_and_difference(y - self.centre, structure)[1]
        self.scale = float(np.abs(w).max()) or 1.0
        self.W = np.array([np.ones(len(w))] * structure.has_mean + [w / self.scale])
        white = Likelihood(self, structure.with_orders((0, 0, 0, 0))).profile(np.zeros((1, 0)))
        self.varies = bool(
            np.sqrt(white.sigma2[0]) > 16 * EPS * np.abs(y[self.seen]).max() / self.scale
        )

    def loglik(self, cost: float) -> float:
        constant = self.n_used * (np.log(2 * np.pi) / 2 + 0.5 + np.log(self.scale))
        return float(self.log_jacobian - constant - cost)


def _require_enough(structure: Structure, span: int, values: int, spent: int) -> None:
    unknowns = structure.count + structure.has_mean + 1
    least = len(structure.differences()) - 1 + max(2 * unknowns, max(structure.degrees) + 2)
    if span < least:
        raise ValueError(
            f"y must hold at least {least} samples from its first value to its last for these "
            f"orders, got {span}"
        )
    if values < spent + 2 * unknowns:
        raise ValueError(
            f"y must hold at least {spent + 2 * unknowns} values for these orders, got {values}"
        )


class Profile(NamedTuple):
    """The best mean and noise variance for each of several models, in the scaled record's units."""

    mean: Array
    mean_variance: Array
    sigma2: Array
    cost: Array  # Minus the log-likelihood, up to a constant.


class Likelihood:
    """A series under one structure."""

    def __init__(self, series: Series, structure: Structure) -> None:
        self.series, self.structure = series, structure
        self.record = Record(series.W, series.known, series.D, structure.degrees)

    def profile(self, x: Array) -> Profile:
        """Evaluate the rows of x, which must be invertible."""
        structure, n = self.structure, self.series.n_used
        A, C = structure.polynomials(structure.coefficients(x))
        partial = to_partial(-A[:, 1:]) if structure.orders[2] else np.tanh(x[:, : structure.p])
        stationary = np.asarray((np.abs(partial) < 1).all(axis=1))
        R, determinant = self.record.eliminate(A, C, np.where(stationary[:, None], partial, 0.0))
        sigma2 = R[:, -1, -1] ** 2 / n
        with np.errstate(all="ignore"):
            cost = n / 2 * np.log(sigma2) + determinant
        cost[~(stationary & np.isfinite(cost))] = np.inf
        if structure.has_mean:
            return Profile(R[:, 0, 1] / R[:, 0, 0], sigma2 / R[:, 0, 0] ** 2, sigma2, cost)
        return Profile(np.zeros(len(x)), np.zeros(len(x)), sigma2, cost)

    def round_off(self, x: Array) -> float:
        """Return the scatter of the cost around x. Only gaps between differences make it large."""
        least = EPS * self.series.n_used
        if len(self.record.D) == 1:
            return least
        bends = np.diff(self.cost(x + 1e-9 * np.arange(7)[:, None]), 2)
        return max(
            least, float(np.sqrt(np.mean(np.nan_to_num(bends, posinf=0, neginf=0) ** 2) / 6))
        )

    def cost(self, x: Array) -> Array:
        """Return the cost of each x (..., count); ``inf`` if it is too near a unit root."""
        rows = self.structure.invertible(x.reshape(math.prod(x.shape[:-1]), x.shape[-1]))
        most = max(1, _ROOM // (self.record.longest * (self.record.order + 8)))
        with np.errstate(all="ignore"):
            costs = [self.profile(rows[i : i + most]).cost for i in range(0, len(rows), most)]
        return np.concatenate(costs).reshape(x.shape[:-1])
