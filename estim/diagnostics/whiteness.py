"""The portmanteau test that a series cannot be predicted from its past."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim._frozen import ReadOnly
from estim._numerics.linalg import solve_lower
from estim._numerics.roots import cholesky
from estim.diagnostics.chi_square import tails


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
        Of each component with itself, **from lag 1**.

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

    Here r[j] is the autocorrelation about the sample mean. With gaps, N counts the values and
    N - j the pairs that are j apart. With m > 1 components the statistic is Hosking's: they are
    made uncorrelated, N^2 replaces N (N + 2), and all m^2 correlations at each lag count.

    Parameters
    ----------
    e : (N,) or (N, m)
        Residuals or innovations of constant variance; NaN marks a missing value.
    lags : int, optional
        By default ten more than the lags that `fitted` uses up, or N / 5 more if that is fewer.
    fitted : int
        How many ARMA coefficients were fitted to these data. The degrees of freedom are
        ``m * m * lags - fitted``, less one for each correlation that has no pair of values.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=300)
    >>> whiteness_test(noise).p_value > 0.05, whiteness_test(noise.cumsum()).p_value > 0.05
    (True, False)
    """
    given = as_array("e", e, (None,), (None, None), gaps=True)
    series = given[:, None] if given.ndim == 1 else given
    seen = ~np.isnan(series)
    N, m = series.shape
    fewest = int(seen.sum(axis=0).min()) if m else 0
    if fewest < m + 2:
        raise ValueError(f"e must hold at least {m + 2} values of each component, got {fewest}")
    fitted = as_count("fitted", fitted)
    if lags is None:
        lags = min(fitted // m**2 + min(10, max(fewest // 5, 1)), N - 1)
    lags = as_count("lags", lags, 1)
    if lags >= N:
        raise ValueError(f"lags must be less than the length of e, {N}, got {lags}")
    if (np.nanmax(series, axis=0) == np.nanmin(series, axis=0)).any():
        raise ValueError("e must vary, but a component of it is constant")

    series = series / np.nanmax(np.abs(series), axis=0)
    centred = np.where(seen, series - np.nanmean(series, axis=0), 0.0)
    unit, counted = _uncorrelated(centred, seen)
    steps = range(1, lags + 1)
    sums = np.array([unit[j:].T @ unit[:-j] for j in steps])
    pairs = np.array([counted[j:].T @ counted[:-j] for j in steps])
    dof = int(np.count_nonzero(pairs)) - fitted
    if dof < 1:
        raise ValueError(
            f"lags must give more correlations than fitted = {fitted}, got {dof + fitted}"
        )
    statistic = float((sums**2 / np.maximum(pairs, 1)).sum()) * (1 + 2 / fewest if m == 1 else 1)
    own = np.array([(centred[j:] * centred[:-j]).sum(axis=0) for j in steps])
    autocorrelation = (own / (centred**2).sum(axis=0)).reshape(lags, *given.shape[1:])
    autocorrelation.flags.writeable = False
    return WhitenessTest(statistic, dof, tails(statistic, dof)[1], autocorrelation)


def _uncorrelated(centred: Array, seen: np.ndarray) -> tuple[Array, Array]:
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
