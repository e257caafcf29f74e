"""The portmanteau test that a series cannot be predicted from its past."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, Mask, as_array, as_count
from estim._frozen import ReadOnly
from estim._numerics.linalg import solve_lower
from estim._numerics.roots import cholesky
from estim.diagnostics.chi_square import tails

# A component that fills this share of a regular grid keeps its gaps in their places.
_REGULAR = 0.6
# A correlation that gaps leave with fewer pairs is too far from Gaussian to count.
_FEWEST_PAIRS = 8


@dataclass(frozen=True, eq=False)
class WhitenessTest(ReadOnly):
    """The outcome of `whiteness_test`.

    Attributes
    ----------
    statistic : float
        Close to chi-square if the series is white.
    dof : int
    p_value : float
        The chance that a white series gives a larger statistic.
    autocorrelation : (lags,) or (lags, m)
        Of each component with itself, **from lag 1**, in its own lags. NaN if it was left out.

    Examples
    --------
    >>> whiteness_test([1.0, -1.0] * 10, lags=2).autocorrelation
    array([-0.95,  0.9 ])
    """

    statistic: float
    dof: int
    p_value: float
    autocorrelation: Array


def whiteness_test(e: ArrayLike, lags: int | None = None, fitted: int = 0) -> WhitenessTest:
    """Test that a series is white, by the statistic of Ljung and Box.

    ::

        N (N + 2) sum_j r[j]^2 / (N - j),    j = 1 ... lags

    Here r[j] is the autocorrelation about the sample mean. With m > 1 components the statistic is
    Hosking's: they are made uncorrelated, N^2 replaces N (N + 2), and all m^2 correlations at each
    lag count.

    With gaps, N counts the values and N - j the pairs, and **lags count a component's own
    readings**: for a sensor read at every 25th step, lag 1 is 25 steps. A sensor that keeps to a
    regular grid and fills at least 60% of it keeps its gaps in their places, so that a season stays
    at its lag. Between two sensors, lag 1 pairs a reading of one with the next reading of the
    other, and longer lags go back through the readings of the first. A component with fewer than
    three values is left out.

    Parameters
    ----------
    e : (N,) or (N, m)
        Residuals or innovations of constant variance; NaN marks a missing value.
    lags : int, optional
        By default ten more than the lags that `fitted` uses up, or N / 5 more if that is fewer.
        N is that of the component with the most values.
    fitted : int
        How many ARMA coefficients were fitted to these data. The degrees of freedom are
        ``m * m * lags - fitted``, less one for each correlation that gaps leave too few pairs.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=300)
    >>> whiteness_test(noise).p_value > 0.05, whiteness_test(noise.cumsum()).p_value > 0.05
    (True, False)
    """
    given = as_array("e", e, (None,), (None, None), gaps=True)
    series = given[:, None] if given.ndim == 1 else given
    counts = (~np.isnan(series)).sum(axis=0)
    tested, most = counts >= 3, int(counts.max(initial=0))
    series = series[:, tested]
    seen, N, m = ~np.isnan(series), len(series), max(series.shape[1], 1)
    if most < m + 2:
        raise ValueError(f"e must hold at least {m + 2} values of some component, got {most}")
    fitted = as_count("fitted", fitted)
    if lags is None:
        lags = min(fitted // m**2 + min(10, max(most // 5, 1)), N - 1)
    lags = as_count("lags", lags, 1)
    if lags >= N:
        raise ValueError(f"lags must be less than the length of e, {N}, got {lags}")
    if (np.nanmax(series, axis=0) == np.nanmin(series, axis=0)).any():
        raise ValueError("e must vary, but a component of it is constant")

    series = series / np.nanmax(np.abs(series), axis=0)
    centred = np.where(seen, series - np.nanmean(series, axis=0), 0.0)
    unit, counted = _uncorrelated(centred, seen)
    clocks = [_clock(column) for column in seen.T]
    sums, pairs, own = np.empty((m, m, lags)), np.empty((m, m, lags)), np.empty((m, lags))
    for i, j in product(range(m), repeat=2):
        turns = _Turns.between(clocks[i], clocks[j])
        sums[i, j] = turns.products(unit[:, i], unit[:, j], lags)
        pairs[i, j] = turns.products(counted[:, i], counted[:, j], lags)
        if not np.array_equal(clocks[i], clocks[j]):
            # All lags share the few later values, so their chance size would sway them together.
            later = unit[turns.now, i]
            sums[i, j] *= np.sqrt(np.count_nonzero(later) / (later @ later or 1.0))
        if i == j:
            own[i] = turns.products(centred[:, i], centred[:, i], lags)
    enough = pairs >= np.clip(most // 2 - np.arange(1, lags + 1), 1, _FEWEST_PAIRS)
    dof = int(enough.sum()) - fitted
    if dof < 1:
        raise ValueError(
            f"lags must give more correlations than fitted = {fitted}, got {dof + fitted}"
        )
    statistic = float((sums[enough] ** 2 / pairs[enough]).sum()) * (1 + 2 / most if m == 1 else 1)
    autocorrelation = np.full((lags, len(tested)), np.nan)
    autocorrelation[:, tested] = own.T / (centred**2).sum(axis=0)
    autocorrelation = autocorrelation.reshape(lags, *given.shape[1:])
    autocorrelation.flags.writeable = False
    return WhitenessTest(statistic, dof, tails(statistic, dof)[1], autocorrelation)


def _clock(seen: Mask) -> np.ndarray:
    """Return the steps by which a component's lags are counted."""
    times = np.flatnonzero(seen)
    interval = np.gcd.reduce(np.diff(times))
    if len(times) < _REGULAR * ((times[-1] - times[0]) // interval + 1):
        return times
    return np.arange(times[0] % interval, len(seen), interval)


class _Turns(NamedTuple):
    """The steps `now` at which one clock ticks for the first time since another's tick `last`.

    No value enters a sum of products twice, so in white noise its variance is the number of pairs.
    """

    now: np.ndarray
    last: np.ndarray
    earlier: np.ndarray  # The other clock.

    @classmethod
    def between(cls, later: np.ndarray, earlier: np.ndarray) -> "_Turns":
        last = np.searchsorted(earlier, later) - 1
        first = np.diff(last, prepend=-1) > 0
        return cls(later[first], last[first], earlier)

    def products(self, later: Array, earlier: Array, lags: int) -> Array:
        """Return the sums of products at lags 1 to `lags`."""
        present, past = np.zeros(len(self.earlier) + lags), earlier[self.earlier]
        present[self.last] = later[self.now]
        return np.correlate(present, past, "valid")[:lags]


def _uncorrelated(centred: Array, seen: Mask) -> tuple[Array, Array]:
    """Give the components seen at each time a unit covariance; also return ones where they are.

    A combination of components that was seen too seldom to have a covariance is left out.
    """
    unit, counted = np.zeros(centred.shape), np.zeros(centred.shape)
    plain = centred.shape[1] == 1 or seen.all()
    for pattern in np.ones_like(seen[:1]) if plain else np.unique(seen, axis=0):
        together = centred[seen[:, pattern].all(axis=1)][:, pattern]
        if not pattern.any() or len(together) <= pattern.sum():
            continue
        L = cholesky(together.T @ together / len(together))
        if np.isnan(L).any():
            raise ValueError("e must have independent components, but one follows from the others")
        place = np.ix_((seen == pattern).all(axis=1), pattern)
        unit[place], counted[place] = solve_lower(L, centred[place].T).T, 1.0
    return unit, counted
