"""The Kalman filter of an ARIMA model, taken a block of samples at a time.

The model is A D y = C e + s with unit noise, where the state s holds all that the past adds to the
next few equations. A block's outputs and the state after it are jointly Gaussian, so one triangular
root of their covariance gives all the block's innovations. It is found by QR from another root,
since the covariance itself would lose too many digits after two differences. Once the state is
known to round-off, a stretch without gaps is an ordinary linear filter.

A series that needs differences can be vast beside its noise. So the filter follows only the
departure of y from a copy whose gaps are filled, which is zero wherever y is seen; the differences
of that copy drive it as a known input.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import EPS, Array
from estim.response.filters import divide, multiply
from estim.systems.gramians import lyapunov_sum
from estim.timeseries._polynomials import convolution_matrix, padded

_BLOCK = 48
_LONGEST_START = 2000


class Predictions(NamedTuple):
    """One-step predictions (N, columns) and their variances (N,); NaN where there is none."""

    mean: Array
    variance: Array


class Start(NamedTuple):
    """The first sample that is present, and those (counted from it) that fix the differences."""

    first: int
    spent: list[int]


def find_start(D: Array, seen: np.ndarray) -> Start:
    """Find the earliest samples that determine a solution of D y = 0."""
    first, unknowns = int(seen.argmax()), len(D) - 1
    seen = seen[first : first + _LONGEST_START]
    if seen[:unknowns].sum() == unknowns:
        return Start(first, list(range(unknowns)))
    solutions = divide(D, np.eye(len(seen), unknowns))
    basis, spent = np.zeros((0, unknowns)), []
    for t in np.flatnonzero(seen):
        new = solutions[t] - basis.T @ (basis @ solutions[t])
        new -= basis.T @ (basis @ new)
        if np.linalg.norm(new) > 1e-9 * np.linalg.norm(solutions[t]):
            basis = np.vstack([basis, new / np.linalg.norm(new)])
            spent.append(int(t))
            if len(spent) == unknowns:
                return Start(first, spent)
    raise ValueError(
        f"y must fix the {unknowns} starting values of the differences within its first "
        f"{len(seen)} samples, but fixes only {len(spent)}: it is too short or has too many gaps"
    )


def fill_and_difference(y: Array, D: Array, start: Start) -> tuple[Array, Array]:
    """Return y with straight lines across its gaps, and the differences of that."""
    times = np.flatnonzero(~np.isnan(y))
    filled = np.interp(np.arange(len(y)), times, y[times])
    w = np.convolve(D, filled)[: len(y)]
    w[: start.first + len(D) - 1] = 0.0
    return filled, w


def predict(A: Array, C: Array, D: Array, W: Array, seen: np.ndarray, start: Start) -> Predictions:
    """Predict the departure from the filled records whose differences are the columns of W."""
    out = Predictions(np.full(W.shape, np.nan), np.full(len(W), np.nan))
    mean, variance, W = (part[start.first :] for part in (*out, W))
    seen = seen[start.first :]
    AD = np.convolve(A, D)
    order = max(len(AD), len(C), 2) - 1
    size = max(_BLOCK, order)
    stops = np.append(np.flatnonzero(~seen), len(W))
    G, noise = _block_maps(AD, C, order, size)
    drive = np.column_stack([np.convolve(A, w)[: len(W)] for w in W.T])

    t = max(size, max(start.spent, default=0) + 1)
    head = (G, noise) if t == size else _block_maps(AD, C, order, t)
    prior, L = _first_block(A, C, *head, padded(drive, t), start.spent)
    fresh = seen[:t].copy()
    fresh[start.spent] = False
    state, root = _condition(prior, L, fresh, mean[:t], variance[:t], order)
    if start.spent:
        unknown = ~fresh & (np.arange(len(fresh)) <= start.spent[-1])
        mean[:t][unknown] = variance[:t][unknown] = np.nan

    while t < len(W):
        stop = stops[np.searchsorted(stops, t)]
        if stop - t > 3 * size and (root**2).sum() < EPS:
            e = divide(C, drive[t:stop] - padded(state, stop - t))
            state = multiply(C, padded(e[-order:], 2 * order))[order:]
            mean[t:stop], variance[t:stop], root, t = -e, 1.0, np.zeros_like(root), int(stop)
            continue
        now = slice(t, t + size)
        prior = G @ (padded(state, size) - padded(drive[now], size))
        L = np.concatenate([G[:, :order] @ root, noise], axis=1)
        state, root = _condition(prior, L, seen[now], mean[now], variance[now], order)
        t += size
    return out


def _block_maps(AD: Array, C: Array, order: int, size: int) -> tuple[Array, Array]:
    """Return how a block's outputs and the next state depend on terms added, and on the noise."""
    left = convolution_matrix(AD, size + order, size)
    maps = np.hstack([np.eye(size + order, size), convolution_matrix(C, size + order, size)])
    # Reversed, the triangle is an upper one, which is solved without exchanging rows.
    impulse = np.linalg.solve(left[:size].T, np.eye(size)[-1]).astype(np.float64)[::-1]
    maps[:size] = convolution_matrix(impulse, size, size) @ maps[:size]
    maps[size:] -= left[size:] @ maps[:size]
    return maps[:, :size], maps[:, size:]


def _first_block(
    A: Array, C: Array, G: Array, noise: Array, drive: Array, spent: list[int]
) -> tuple[Array, Array]:
    """Return the first block's mean and a root of its covariance, given the spent samples."""
    order = len(G) - len(drive)
    prior, G = -G @ drive, G[:, :order]
    F = np.eye(order, k=1)
    F[:, 0] = -padded(A[1:], order)
    K = F[:, 0] + padded(C[1:], order)
    powers, axes = np.linalg.eigh(lyapunov_sum(F, np.outer(K, K)))
    L = np.hstack([G @ axes * np.sqrt(powers.clip(0)), noise])
    if not spent:
        return prior, L
    free = G @ convolution_matrix(A, order, len(spent))
    carry = np.linalg.solve(free[spent].T, free.T).T
    return prior - carry @ prior[spent], L - carry @ L[spent]


def _condition(
    prior: Array, L: Array, seen: np.ndarray, mean: Array, variance: Array, order: int
) -> tuple[Array, Array]:
    """Fill in a block's `mean` and `variance`; return the next state and its covariance's root."""
    used, missed = np.flatnonzero(seen), np.flatnonzero(~seen)
    rows, count = np.concatenate([used, np.arange(-order, 0), missed]), len(used)
    root = np.asarray(np.linalg.qr(L[rows].T, mode="r")).T
    spread = root.diagonal()[:count]
    # Reversed, the triangle is an upper one, which is solved without exchanging rows.
    white = np.linalg.solve(root[:count, :count][::-1, ::-1], -prior[used][::-1])[::-1]
    mean[used], variance[used] = -spread[:, None] * white, spread**2
    if len(missed):
        gaps = root[count + order :]
        earlier = gaps[:, :count] * (used < missed[:, None])
        mean[missed] = prior[missed] + earlier @ white
        gaps[:, :count] -= earlier
        variance[missed] = (gaps**2).sum(axis=1)
    state = root[count : count + order]
    return prior[-order:] + state[:, :count] @ white, state[:, count : count + order]
