"""The start of an ARIMA model: its state at first, and which samples fix the differences.

The differences remove a polynomial of degree below D from each season, and d further powers of time
that all seasons share. Which samples determine these is a matter of whole numbers, and is decided
exactly: no threshold could tell a season that is never seen from one that is seen after a long gap.
"""

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import substitute
from estim.timeseries._polynomials import delayed, overhang, padded, product
from estim.timeseries._structure import Structure


class Trend:
    """What the samples at some times tell about a solution of D y = 0, by Gaussian elimination."""

    def __init__(self, structure: Structure) -> None:
        _, self.D, _, self.period = structure.seasonal
        self.d, self.unknowns = structure.d, structure.d + self.D * self.period
        self.seasons: dict[int, list[int]] = defaultdict(list)
        self.shared: dict[int, list[Fraction]] = {}
        self.log_determinant = 0.0

    def determines(self, t: int) -> bool:
        if len(self.seasons[t % self.period]) < self.D:
            return False
        return len(self.shared) == self.d or not any(self._news(t))

    def learn(self, t: int) -> bool:
        """Take in the sample at t; return whether it fixed one more unknown."""
        if self.determines(t):
            return False
        self.unknowns -= 1
        season = self.seasons[t % self.period]
        self.log_determinant += sum(math.log(abs(t - other)) for other in season)
        if len(season) < self.D:
            season.append(t)
        else:
            row = self._news(t)
            pivot = next(j for j, entry in enumerate(row) if entry)
            self.shared[pivot] = [entry / row[pivot] for entry in row]
            self.log_determinant += math.log(abs(row[pivot]))
        return True

    def learn_from(self, times: Mask) -> Mask:
        """Take in the marked samples in turn; mark those that fixed an unknown."""
        spent = np.zeros(len(times), bool)
        for t in np.flatnonzero(times):
            if not self.unknowns:
                break
            spent[t] = self.learn(int(t))
        return spent

    def _news(self, t: int) -> list[Fraction]:
        """Return the divided differences of the shared powers, less what is known of them."""
        row = [Fraction(j == 0) for j in range(self.d)]
        for node in [*self.seasons[t % self.period], t]:
            for j in range(1, self.d):
                row[j] += node * row[j - 1]
        for pivot, known in self.shared.items():
            row = [entry - row[pivot] * other for entry, other in zip(row, known, strict=True)]
        return row


def undetermined(structure: Structure, seen: Mask) -> Mask:
    """Mark the samples that those before them cannot predict; the ones seen are spent on that."""
    trend, unknown = Trend(structure), np.zeros(len(seen), bool)
    for t, present in enumerate(seen):
        if not trend.unknowns:
            break
        unknown[t] = trend.learn(t) if present else not trend.determines(t)
    return unknown


def fill_and_difference(y: Array, structure: Structure) -> tuple[Array, Array]:
    """Return y with its gaps filled, and the differences of that, from the first whole one on.

    A series that needs differences can be vast beside its noise. So the filters follow only the
    departure of y from this copy, and its differences drive them as a known input. Any filling
    gives the same answers, and the one with the smallest differences loses the fewest digits.
    """
    D, period = structure.differences(), structure.period
    fillings = [_interpolated(y)]
    if structure.seasonal[1] and np.isnan(y).any():
        by_season = y.copy()
        for season in np.unique(np.flatnonzero(~np.isnan(y)) % period):
            by_season[season::period] = _interpolated(y[season::period])
        fillings.append(_interpolated(by_season))
    level = y[0] if len(D) > 1 else 0.0
    pairs = [(filled, product(filled - level, D)[len(D) - 1 : len(y)]) for filled in fillings]
    return min(pairs, key=lambda pair: np.abs(pair[1]).sum())


def _interpolated(y: Array) -> Array:
    times = np.flatnonzero(~np.isnan(y))
    return np.asarray(np.interp(np.arange(len(y)), times, y[times]))


def initial_state(
    A: Array, C: Array, D: Array, partial: Array, seen: Mask, order: int
) -> tuple[Array, Array]:
    """Return the state after the len(D) - 1 first samples, of which those `seen` are known.

    It holds what the past adds to the next `order` equations A D y = C e, and is white noise times
    the first result plus the missing values times the second.

    The differences are C u, where A u = e. The past of that autoregression is whitened by
    Levinson's predictors, which follow from its `partial` autocorrelations and keep their digits
    near a unit root.
    """
    models, p = A.shape[:-1], A.shape[-1] - 1
    reach = max(p, C.shape[-1] - 1)
    whitener = delayed(A, reach, reach).copy()
    stationary = (
        overhang(C, reach) @ whitener - overhang(A, reach) @ delayed(C, reach, reach).copy()
    )
    weights = np.cumprod(np.sqrt((1 - partial) * (1 + partial))[..., ::-1], axis=-1)[..., ::-1]
    predictor = padded(np.ones((*models, 1)), p + 1)
    for j in range(p):
        whitener[..., : j + 1, j] = weights[..., j, None] * predictor[..., j::-1]
        predictor[..., : j + 2] -= partial[..., j, None] * predictor[..., j + 1 :: -1]
    free = np.zeros((*models, 0, order))
    if not seen.all():
        free = overhang(D, len(seen))[~seen] @ delayed(A, len(seen), order).copy()
    if p:
        stationary = substitute(whitener[..., ::-1, ::-1], stationary[..., ::-1, :])
    return padded(stationary, order), free
