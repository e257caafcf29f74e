"""The Kalman filter of an ARIMA model, taken a block of samples at a time.

The model is A D y = C e + s with unit noise, where the state s holds all that the past adds to the
next few equations. A block's outputs and the state after it are jointly Gaussian, so one triangular
root of their covariance gives all the block's innovations. It is found by QR from another root,
since the covariance itself would lose too many digits after two differences. Once the state is
known to round-off, a stretch without gaps is an ordinary linear filter.

The directions of the state about which nothing is known are carried beside that root, until samples
are spent on them.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import EPS, Array, Mask
from estim._numerics.linalg import substitute
from estim._numerics.roots import triangular_root
from estim.response.filters import divide
from estim.timeseries._polynomials import delayed, overhang, padded, product, to_partial
from estim.timeseries._start import fill_and_difference, initial_state, undetermined
from estim.timeseries._structure import Structure

_BLOCK = 48


class Predictions(NamedTuple):
    """One-step predictions (N,) and their variances for unit noise; NaN where there is none."""

    mean: Array
    variance: Array


def predict(y: Array, structure: Structure, coefficients: list[Array], mean: float) -> Predictions:
    """Predict each sample of y, whose differences have this `mean`, from those before it."""
    out = Predictions(np.full(len(y), np.nan), np.full(len(y), np.nan))
    first, D = int(np.isnan(y).argmin()), structure.differences()
    seen, start = ~np.isnan(y[first:]), len(D) - 1
    unknown = undetermined(structure, seen)
    spent = unknown & seen
    predicted, variance = out.mean[first:], out.variance[first:]
    if len(seen) > start:
        filled, w = fill_and_difference(y[first:], structure)
        A, C = structure.polynomials(coefficients)
        departure, variance[start:] = _filter(A, C, D, w - mean, seen, spent)
        predicted[start:] = filled[start:] + departure
    predicted[unknown] = variance[unknown] = np.nan
    variance[unknown & (spent.cumsum() == spent.sum()) & ~seen] = np.inf
    return out


def _filter(A: Array, C: Array, D: Array, w: Array, seen: Mask, spent: Mask) -> Predictions:
    """Predict the departure from the filled record, from the first whole difference on."""
    AD, start = product(A, D), len(D) - 1
    order = max(len(AD), len(C), 2) - 1
    size = max(_BLOCK, order)
    # A fit that ran into a unit root may lie a rounding beyond it.
    partial = np.nan_to_num(to_partial(-A[1:])).clip(EPS - 1, 1 - EPS)
    root, free = (M.T for M in initial_state(A, C, D, partial, seen[:start], order))
    state = np.column_stack([np.zeros(order), free])  # The mean, and the free directions.
    fresh, spent = (seen & ~spent)[start:], spent[start:]
    stops = np.append(np.flatnonzero(~fresh), len(w))
    last_spent = np.flatnonzero(spent).max(initial=-1)
    G, noise = _block_maps(AD, C, order, size)
    drive = product(w, A)[: len(w)]

    mean, variance, t = np.empty(len(w)), np.empty(len(w)), 0
    while t < len(w):
        stop = stops[np.searchsorted(stops, t)]
        if stop - t > 3 * size and t > last_spent and (root**2).sum() < EPS:
            e = divide(C, (drive[t:stop] - padded(state[:, 0], stop - t))[:, None])[:, 0]
            state = overhang(C, order).T @ e[-order:, None]
            mean[t:stop], variance[t:stop], root, t = -e, 1.0, np.zeros_like(root), int(stop)
            continue
        now = slice(t, t + size)
        prior = G[:, :order] @ (state if t <= last_spent else state[:, :1])
        prior[:, 0] -= G @ padded(drive[now], size)
        L = np.concatenate([G[:, :order] @ root, noise], axis=1)
        if spent[now].any():
            prior, L = _spend(prior, L, np.flatnonzero(spent[now]))
        state, root = _condition(prior, L, fresh[now], mean[now], variance[now], order)
        if t <= last_spent:
            state[:, 1:] = np.linalg.qr(state[:, 1:]).Q
        t += size
    return Predictions(mean, variance)


def _block_maps(AD: Array, C: Array, order: int, size: int) -> tuple[Array, Array]:
    """Return how a block's outputs and the next state depend on terms added, and on the noise."""
    left = delayed(AD, size, size + order).T.copy()
    maps = np.hstack([np.eye(size + order, size), delayed(C, size, size + order).T])
    maps[:size] = substitute(left[:size], maps[:size])
    maps[size:] -= left[size:] @ maps[:size]
    return maps[:, :size], maps[:, size:]


def _spend(prior: Array, L: Array, spent: np.ndarray) -> tuple[Array, Array]:
    """Let the `spent` samples fix as many free directions, which then leave `prior`."""
    turn, R = np.linalg.qr(prior[spent, 1:].T, mode="complete")
    fixed, left = np.split(prior[:, 1:] @ turn, [len(spent)], axis=1)
    joint = np.column_stack([prior[:, 0], L])
    joint -= fixed @ substitute(R[: len(spent)].T, joint[spent])
    return np.column_stack([joint[:, 0], left]), joint[:, 1:]


def _condition(
    prior: Array, L: Array, seen: Mask, mean: Array, variance: Array, order: int
) -> tuple[Array, Array]:
    """Fill in a block's `mean` and `variance`; return the next state and its covariance's root.

    The free directions do not show in the samples `seen`. Their round-off does, and is fed back.
    """
    used, missed = np.flatnonzero(seen), np.flatnonzero(~seen)
    rows, count = np.concatenate([used, np.arange(-order, 0), missed]), len(used)
    root = triangular_root(L[rows])
    spread = root.diagonal()[:count]
    white = substitute(root[:count, :count], -prior[used])
    mean[used], variance[used] = -spread * white[:, 0], spread**2
    if len(missed):
        gaps = root[count + order :]
        earlier = gaps[:, :count] * (used < missed[:, None])
        mean[missed] = prior[missed, 0] + earlier @ white[:, 0]
        gaps[:, :count] -= earlier
        variance[missed] = (gaps**2).sum(axis=1)
    state = root[count : count + order]
    return prior[-order:] + state[:, :count] @ white, state[:, count : count + order]
