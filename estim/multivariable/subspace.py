"""State-space models straight from the data: estimate the states, then regress on them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_count
from estim.multivariable._records import (
    as_record,
    lagged,
    regress,
    require_excitation,
    require_samples,
)
from estim.multivariable.realisation import Realisation, as_order


@dataclass(frozen=True, eq=False)
class SubspaceFit:
    """A plant with its steady Kalman predictor.

    ::

        x[t+1] = F x[t] + B u[t+1-delay] + K e[t],    y[t] = H x[t] + e[t]

    Attributes
    ----------
    plant : Realisation
        F, B and H.
    K : (n, m)
        The predictor's gain: F times the filter's. From data without noise it means nothing.
    S : (m, m)
        The covariance of the innovations e.
    singular_values : (horizon m,)
        How much each direction of the past says about the future, with every output in units of
        its own size. The order is the number that stand clear of the rest.

    Examples
    --------
    >>> u = np.random.default_rng(0).standard_normal(60)
    >>> fit = fit_subspace(u, Realisation(F=0.5, B=1, H=2).simulate(u), 1, horizon=3)
    >>> fit.singular_values > 1e-9
    array([ True, False, False])
    """

    plant: Realisation
    K: Array
    S: Array
    singular_values: Array = field(repr=False)


def fit_subspace(
    u: ArrayLike, y: ArrayLike, order: int, horizon: int = 10, delay: int = 1
) -> SubspaceFit:
    """Identify a state-space model by regressions and one singular value decomposition.

    The next `horizon` outputs are regressed on the last `horizon` inputs and outputs and on the
    inputs to come. The part that the past explains has rank n, and its principal components
    serve as states. F, B, H and K follow by least squares.

    The input must not depend on the noise, so feedback biases the fit. A short horizon leaves a
    small bias too. There are no standard errors, and stability is not enforced.

    Parameters
    ----------
    u, y : (N, p), (N, m) arrays, or (N,) for one channel
        Deviations from an operating point, without gaps. Their units do not matter.
    order : int
        The number n of states.
    horizon : int
        It should be well above n / m, and outlast the memory of the plant's Kalman filter.
    delay : int

    Returns
    -------
    SubspaceFit

    Raises
    ------
    ValueError
        If the samples are too few, the input excites too little, or the order is too high.

    Examples
    --------
    >>> u = np.random.default_rng(0).standard_normal((100, 2))
    >>> y = Realisation(F=[[0.9, 1], [0, 0.5]], B=np.eye(2), H=np.eye(2)).simulate(u)
    >>> fit_subspace(u, y, 2, horizon=4).plant.poles.real.round(9)
    array([0.9, 0.5])
    """
    u, y = as_record(u, y)
    s, delay = as_count("horizon", horizon, 2), as_count("delay", delay)
    past, coming, future = _windows(u, y, s, delay)

    # Taking the coming inputs out of both sides equals a regression on past and inputs together.
    both = np.hstack([past, future])
    past_left, future_left = np.hsplit(both - coming @ regress(coming, both)[0], [past.shape[1]])
    L = regress(past_left, future_left)[0]
    explained = np.linalg.qr(past_left @ L, mode="r") / np.sqrt(len(past))
    _, values, Vt = np.linalg.svd(explained)
    n = as_order(order, values, (s - 1) * y.shape[1], "steps in the horizon")
    x = past @ L @ Vt[:n].T

    first = len(y) - s + 1 - len(x)
    now = y[first : first + len(x) - 1]
    Ht = regress(x[:-1], now)[0]
    e = now - x[:-1] @ Ht
    drivers = np.hstack([x[:-1], coming[:-1, : u.shape[1]]])
    FB = regress(drivers, x[1:])[0]
    K = regress(e, x[1:] - drivers @ FB)[0].T
    plant = Realisation(FB[:n].T, FB[n:].T, Ht.T, delay)
    return SubspaceFit(plant, K, e.T @ e / (len(e) - n), values)


def _windows(u: Array, y: Array, s: int, delay: int) -> tuple[Array, Array, Array]:
    """Return, a row for each time, the past, the coming inputs and the scaled coming outputs."""
    m, p = y.shape[1], u.shape[1]
    first = s + max(delay - 1, 0)
    unknowns = s * (m + p) + (s - 1) * p
    require_samples(y, first + s + unknowns + s * m, f"a horizon of {s}")
    require_excitation(u[first - delay - s + 1 : len(u) - delay], 2 * s - 1)
    size = np.sqrt(np.mean(y**2, axis=0))
    if not size.all():
        raise ValueError(f"y must move in every channel, got only zeros in {np.argmin(size)}")
    times = range(first, len(y) - s + 1)
    past = [lagged(y, range(1, s + 1), times), lagged(u, range(delay, delay + s), times)]
    coming = lagged(u, range(delay - 1, delay - s, -1), times)
    return np.hstack(past), coming, lagged(y / size, range(0, -s, -1), times)
