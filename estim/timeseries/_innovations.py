"""The Kalman filter of an ARIMA model, taken a block of samples at a time.

The model is A D y = C e + s with unit noise, where the state s holds all that the past adds to the
next few equations. A block's outputs and the state after it are jointly Gaussian, so one Cholesky
factor gives all the block's innovations. Once the state is known to round-off, a stretch without
gaps is an ordinary linear filter.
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


def predict(A: Array, C: Array, D: Array, Y: Array, start: Start) -> Predictions:
    """Predict each row of Y from those before it. NaN in the first column marks a gap."""
    out = Predictions(np.full(Y.shape, np.nan), np.full(len(Y), np.nan))
    mean, variance, Y = out.mean[start.first :], out.variance[start.first :], Y[start.first :]
    AD, seen = np.convolve(A, D), ~np.isnan(Y[:, 0])
    order = max(len(AD), len(C), 2) - 1
    size = max(_BLOCK, order)
    stops = np.append(np.flatnonzero(~seen), len(Y))
    G, noise = _block_maps(AD, C, order, size)

    t = max(size, max(start.spent, default=0) + 1)
    head = (G, noise) if t == size else _block_maps(AD, C, order, t)
    prior, V = _first_block(A, C, *head, Y, start.spent)
    fresh = seen[:t].copy()
    fresh[start.spent] = False
    state, P = _condition(prior, V, Y[:t], fresh, mean[:t], variance[:t], order)
    if start.spent:
        unknown = ~fresh & (np.arange(len(fresh)) <= start.spent[-1])
        mean[:t][unknown] = variance[:t][unknown] = np.nan

    while t < len(Y):
        stop = stops[np.searchsorted(stops, t)]
        if stop - t > 3 * size and P.trace() < 32 * EPS * (1 + V[-order:, -order:].trace()):
            state = _run(AD, C, state, Y[t:stop], mean[t:stop])
            variance[t:stop], P, t = 1.0, np.zeros_like(P), int(stop)
            continue
        V, now = G @ P @ G.T + noise, slice(t, t + size)
        state, P = _condition(G @ state, V, Y[now], seen[now], mean[now], variance[now], order)
        t += size
    return out


def _block_maps(AD: Array, C: Array, order: int, size: int) -> tuple[Array, Array]:
    """Return how a block's outputs and the next state depend on the state, and their noise."""
    left = convolution_matrix(AD, size + order, size)
    maps = np.hstack([np.eye(size + order, order), convolution_matrix(C, size + order, size)])
    # Reversed, the triangle is an upper one, which is solved without exchanging rows.
    impulse = np.linalg.solve(left[:size].T, np.eye(size)[-1]).astype(np.float64)[::-1]
    maps[:size] = convolution_matrix(impulse, size, size) @ maps[:size]
    maps[size:] -= left[size:] @ maps[:size]
    return maps[:, :order], maps[:, order:] @ maps[:, order:].T


def _first_block(
    A: Array, C: Array, G: Array, noise: Array, Y: Array, spent: list[int]
) -> tuple[Array, Array]:
    """Return the joint mean and covariance of the first block, given the spent samples."""
    order = G.shape[1]
    F = np.eye(order, k=1)
    F[:, 0] = -padded(A[1:], order)
    K = F[:, 0] + padded(C[1:], order)
    V = G @ lyapunov_sum(F, np.outer(K, K)) @ G.T + noise
    if not spent:
        return np.zeros((len(G), Y.shape[1])), V
    free = G @ convolution_matrix(A, order, len(spent))
    carry = np.linalg.solve(free[spent].T, free.T).T
    V = V - carry @ V[spent]
    return carry @ Y[spent], V - V[:, spent] @ carry.T


def _condition(
    prior: Array, V: Array, Y: Array, seen: np.ndarray, mean: Array, variance: Array, order: int
) -> tuple[Array, Array]:
    """Fill in a block's `mean` and `variance`, and return the next state and its covariance."""
    used, missed = np.flatnonzero(seen), np.flatnonzero(~seen)
    rows, present = V[used], Y[used]
    root = np.linalg.cholesky(rows[:, used])
    right = np.concatenate([rows[:, -order:], rows[:, missed], present - prior[used]], axis=1)
    solved = np.linalg.solve(root, right)
    gain, white = solved[:, :order], solved[:, -Y.shape[1] :]
    spread = root.diagonal()
    mean[used], variance[used] = present - spread[:, None] * white, spread**2
    if len(missed):
        earlier = solved[:, order : order + len(missed)] * (used[:, None] < missed)
        mean[missed] = prior[missed] + earlier.T @ white
        variance[missed] = V[missed, missed] - (earlier**2).sum(axis=0)
    P = V[-order:, -order:] - gain.T @ gain
    return prior[-order:] + gain.T @ white, (P + P.T) / 2


def _run(AD: Array, C: Array, state: Array, Y: Array, mean: Array) -> Array:
    """Fill in `mean` over a stretch without gaps, from a known state; return the next state."""
    order, after = len(state), np.zeros_like(state)
    for column in range(Y.shape[1]):
        y = Y[:, column]
        drive = padded(np.convolve(AD, y), len(y) + order)
        drive[:order] -= state[:, column]
        e = divide(C, drive[: len(y), None])
        mean[:, column] = y - e[:, 0]
        after[:, column] = multiply(C, padded(e[-order:], 2 * order))[order:, 0] - drive[len(y) :]
    return after
