"""The answer without a recursion: all states and measurements as one Gaussian, in 200 digits.

A diffuse start is a variance of 1e70, so that what is unknown stands out as a huge variance.
"""

from decimal import Decimal, localcontext
from functools import cache

import numpy as np

from estim import StateSpace

HUGE = 1e70
FORMS = ["joseph", "short", "information", "sqrt"]
exact = np.vectorize(lambda value: Decimal(float(value)), otypes=[object])


def stack(M, N):
    return np.broadcast_to(M, (N, *M.shape[-2:]))


class Joint:
    """`noise` is the covariance of (w[0], ..., w[N-1], v[0], ..., v[N-1]), if not the model's."""

    def __init__(self, model, z, x0=None, P0=None, u=None, noise=None):
        z = np.reshape(z, (len(z), -1))
        (N, m), n = z.shape, model.n_states
        self.N, self.n, self.m = N, n, m
        self._state_given = cache(lambda k, j: self._moments(self._state(k), self._state(k), j))
        F, H, Q, R = (stack(M, N) for M in (model.F, model.H, model.Q, model.R))
        sources = np.zeros((n + N * (n + m),) * 2)
        sources[:n, :n] = HUGE * np.eye(n) if P0 is None else np.minimum(P0, HUGE)
        for k in range(N):
            w, v = self._state(k), self._measurement(k)
            sources[w, w], sources[v, v] = Q[k], R[k]
        if noise is not None:
            sources[n:, n:] = noise
        F, H = exact(F), exact(H)

        def mix(values):
            """Turn rows for the independent sources into rows for the states and measurements."""
            for k in range(N):
                values[self._state(k)] += F[k] @ values[self._state(k - 1)]
                values[self._measurement(k)] += H[k] @ values[self._state(k)]
            return values

        with localcontext(prec=200):
            mean = exact(np.zeros(len(sources)))
            mean[:n] = exact(np.zeros(n) if x0 is None else x0)
            for k in range(0 if u is None else N):
                mean[self._state(k)] = exact(stack(model.B, N)[k]) @ exact(u[k])
            mean, cov = mix(mean), mix(mix(exact(sources)).T)
            self._given = [(mean, cov)]
            self.step_loglik, self.spent = np.zeros(N), np.zeros(N, dtype=int)
            for k in range(N):
                for j in np.flatnonzero(~np.isnan(z[k])):
                    i = self._measurement(k).start + j
                    surprise, variance = Decimal(z[k, j]) - mean[i], cov[i, i]
                    square = float(surprise**2 / variance)
                    self.step_loglik[k] -= (np.log(2 * np.pi * float(variance)) + square) / 2
                    self.spent[k] += variance > 1e35
                    gain = cov[i] / variance
                    mean, cov = mean + gain * surprise, cov - np.outer(gain, cov[i])
                self._given.append((mean, cov))

    def _state(self, k):
        return slice(self.n * (k + 1), self.n * (k + 2))

    def _measurement(self, k):
        first = self.n * (self.N + 1) + self.m * k
        return slice(first, first + self.m)

    def _moments(self, rows, columns, upto):
        mean, cov = self._given[min(upto, self.N - 1) + 1]
        down, across = (np.diag(cov)[part].astype(float) > 1e35 for part in (rows, columns))
        block = np.where(down[:, None] | across, np.nan, cov[rows, columns].astype(float))
        if rows == columns:
            block[down, down] = np.inf
        return np.where(down, np.nan, mean[rows].astype(float)), block

    def states(self, pairs):
        """Means and covariances of state k given the measurements up to j, for each (k, j)."""
        moments = [self._state_given(k, min(j, self.N - 1)) for k, j in pairs]
        return tuple(np.array(part) for part in zip(*moments, strict=True))

    def filtered(self, lag=0):
        return self.states((k, k + lag) for k in range(self.N))

    def predicted_measurements(self):
        moments = [self._moments(*[self._measurement(k)] * 2, k - 1) for k in range(self.N)]
        return tuple(np.array(part) for part in zip(*moments, strict=True))

    def lag_one(self):
        pairs = [(self._state(k), self._state(k - 1)) for k in range(self.N)]
        return np.array([self._moments(*pair, self.N)[1] for pair in pairs])


def assert_close(actual, expected, tol=1e-8):
    """Equal to `tol` of the largest entry of each step, with NaN and inf in the same places."""
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert actual.shape == expected.shape
    sizes = np.where(np.isfinite(expected), np.abs(expected), 0)
    scale = 1e-3 + sizes.max(axis=tuple(range(1, expected.ndim)), keepdims=True, initial=0)
    with np.errstate(invalid="ignore"):
        same = (np.abs(actual - expected) <= tol * scale) | (actual == expected)
    assert (same | np.isnan(actual) & np.isnan(expected)).all(), f"{actual} is not {expected}"


def assert_estimates(result, expected, tol=1e-8):
    assert_close(result.x, expected[0], tol)
    assert_close(result.P, expected[1], tol)


def random_covariance(rng, n, *lead, rank=None):
    """A singular one is made of quarters, so that it is singular without round-off."""
    if rank is not None:
        L = rng.integers(-4, 5, size=(*lead, n, rank)) / 4
        return L @ L.mT
    L = rng.normal(size=(*lead, n, n))
    return L @ L.mT / n + 0.2 * np.eye(n)


def random_case(rng, n, m, N, *, changing=True, gaps=0.25, rank=None, inputs=2):
    """Return a model, and the arguments z, x0, P0 and u for it."""
    lead = (N,) if changing else ()
    model = StateSpace(
        F=rng.normal(size=(*lead, n, n)) / np.sqrt(n),
        H=rng.normal(size=(*lead, m, n)),
        Q=random_covariance(rng, n, *lead, rank=rank),
        R=random_covariance(rng, m, *lead),
        B=rng.normal(size=(*lead, n, inputs)) if inputs else None,
    )
    z = np.where(rng.random((N, m)) < gaps, np.nan, 2 * rng.normal(size=(N, m)))
    u = rng.normal(size=(N, inputs)) if inputs else None
    return model, {
        "z": z,
        "x0": rng.normal(size=n),
        "P0": random_covariance(rng, n, rank=rank),
        "u": u,
    }


def sparse_case(rng, n, m, N, *, changing):
    """A model full of zeros: F is often singular, and states are often never seen."""
    lead = (N,) if changing else ()
    entries = [0, 0, 0, 1, 1, -1, 0.5]
    model = StateSpace(
        F=rng.choice(entries, size=(*lead, n, n)),
        H=rng.choice(entries, size=(*lead, m, n)),
        Q=random_covariance(rng, n, rank=int(rng.integers(0, n + 1))),
        R=random_covariance(rng, m),
    )
    return model, {"z": np.where(rng.random((N, m)) < 0.35, np.nan, rng.normal(size=(N, m)))}


def in_units(model, scale):
    """The same model for the state diag(scale) x."""
    column = scale[:, None]
    B = None if model.B is None else column * model.B
    return StateSpace(
        column * model.F / scale, model.H / scale, column * model.Q * scale, model.R, B
    )
