"""Seeded models of the kinds that cost a Kalman filter its digits."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from itertools import product

import mpmath
import numpy as np
from scipy.linalg import block_diag, expm

from estim import StateSpace, kinematic_model, simulate
from library.kalman.joint_gaussian import in_units, random_covariance, stack


def rotation(angle, shrink=1.0):
    c, s = np.cos(angle), np.sin(angle)
    return shrink * np.array([[c, s], [-s, c]])


@cache
def exact_sines():
    """Map the rounded sines of the whole periods to exact ones, under which aliases are exact."""
    meant = {}
    with mpmath.workdps(350):
        for period, j in product([12, 52], range(1, 5)):
            angle = 2 * mpmath.pi * j / period
            c, s = rotation(2 * np.pi * j / period)[0]
            for rounded, value in [
                (c, mpmath.cos(angle)),
                (s, mpmath.sin(angle)),
                (-s, -mpmath.sin(angle)),
            ]:
                if rounded != 1:
                    meant[rounded] = Decimal(str(mpmath.chop(value)))
    return meant


def harmonics(period, count, Q=0.0, R=1.0, trend=False):
    """A level, perhaps with a slope, and a season made of sinusoids."""
    level = [[1, 1], [0, 1]] if trend else [[1]]
    F = block_diag(level, *(rotation(2 * np.pi * j / period) for j in range(1, count + 1)))
    return StateSpace(F, [[1] + [0] * trend + [1, 0] * count], Q * np.eye(len(F)), R)


def modes(hertz, rate, damping=0.01, Q=0.0, R=1.0):
    """Lightly damped modes, each with its position and velocity, and one sensor of their sum."""
    blocks = [[[0, 1], [-(w**2), -2 * damping * w]] for w in 2 * np.pi * np.array(hertz)]
    F = block_diag(*(expm(np.array(A) / rate) for A in blocks))
    return StateSpace(F, [[1, 0] * len(blocks)], np.diag([0, Q] * len(blocks)), R)


def decades(rng, low, high, size=None):
    return 10.0 ** rng.uniform(low, high, size)


def seasonal(rng):
    period = rng.choice([12, 52, 52.18, 365])
    model = harmonics(period, rng.integers(1, 5), trend=bool(rng.integers(2)))
    n = model.n_states
    Q = np.diag(decades(rng, -10, 0, n) * (rng.random(n) < rng.choice([0, 0.3, 1])))
    return replace(model, Q=Q), int(min(period, 120) * rng.uniform(1, 2)) + 20


def structural(rng):
    """Trend, seasonal dummies and an autoregression."""
    p = rng.choice([2, 4, 7])
    season = np.vstack([-np.ones(p - 1), np.eye(p - 2, p - 1)])
    F = block_diag([[1, 1], [0, 1]], season, rng.uniform(0.2, 0.95))
    H = np.array([[1, 0, 1] + [0] * (p - 2) + [1]])
    Q = np.diag(H[0] * decades(rng, -6, 1, len(F)) * (rng.random(len(F)) < 0.7))
    return StateSpace(F, H, Q, decades(rng, -4, 1)), 50


def oscillators(rng):
    hertz = np.cumsum(rng.uniform(1, 8, rng.integers(1, 4)))
    rate, Q = rng.choice([100, 300, 1000]), decades(rng, -8, 0) * rng.integers(2)
    return modes(hertz, rate, decades(rng, -3, -1), Q, decades(rng, -6, 0)), int(40 + rate / 8)


def integrators(rng):
    order, dt, N = int(rng.integers(1, 5)), decades(rng, -3, 2), 60
    ratio = decades(rng, -12, 6) * (rng.random() < 0.8)
    steps = dt * decades(rng, -1.5, 0.5, N) if rng.random() < 0.3 else dt
    return kinematic_model(order, steps, ratio / dt ** (2 * order + 1), 1.0), N


def regression(rng):
    """A line against Unix time, perhaps with a further regressor and an event."""
    N, dt = 70, rng.choice([0.01, 0.1, 1, 60, 86400])
    extra = [rng.normal(size=N), np.arange(N) > 40][: rng.integers(3)]
    H = np.column_stack([np.ones(N), 1.7e9 + dt * np.arange(N), *extra])[:, None]
    Q = np.zeros((H.shape[-1],) * 2)
    Q[0, 0] = decades(rng, -6, -2) * rng.integers(2)
    return StateSpace(np.eye(len(Q)), H, Q, decades(rng, -2, 0)), N


def dense(rng):
    n, m = rng.integers(2, 6), rng.integers(1, 4)
    F = np.linalg.qr(rng.normal(size=(n, n)))[0] * rng.uniform(0.6, 1.05, n)
    Q = random_covariance(rng, n, rank=int(rng.integers(n + 1))) * 4.0 ** rng.integers(-8, 4)
    return StateSpace(F, rng.normal(size=(m, n)), Q, random_covariance(rng, m)), 40


def constrained(rng):
    """Compartments that pass their content on; an exact sensor reads the total at every step."""
    n = rng.integers(2, 5)
    flows = np.eye(n) - np.roll(np.eye(n), 1, axis=0)
    F = np.eye(n) - flows * rng.integers(0, 3, n) / 8
    Q = flows * rng.integers(0, 4, n) @ flows.T
    return StateSpace(F, [np.eye(n)[0], np.ones(n)], Q, np.diag([1.0, 0])), 40


FAMILIES = [seasonal, structural, oscillators, integrators, regression, dense, constrained]


def with_sensor(model, rng):
    """Add a sensor of one state: a precise one, a poor one or a perfect one."""
    row = np.eye(model.n_states)[[rng.integers(model.n_states)]]
    H = np.concatenate([model.H, np.broadcast_to(row, (*model.H.shape[:-2], *row.shape))], axis=-2)
    return replace(model, H=H, R=block_diag(model.R, decades(rng, -8, 4) * (rng.random() < 0.8)))


def with_singular_R(model, rng):
    m = model.n_measurements
    return replace(model, R=random_covariance(rng, m, rank=m - 1))


def with_hidden_state(model, rng):
    """Add a state that follows the first and is never measured, or a twin that hides behind it."""
    F, H, Q = (
        np.pad(M, [(0, 0)] * (M.ndim - 2) + [(0, 1), (0, 1)]) for M in (model.F, model.H, model.Q)
    )
    H, Q[..., -1, -1] = H[..., :-1, :], rng.integers(2)
    if (model.F[..., 0] == np.eye(model.n_states)[0]).all() and rng.random() < 0.5:
        F[..., -1, -1], H[..., -1] = 1, H[..., 0]
    else:
        F[..., -1, 0], F[..., -1, -1] = 0.5, rng.choice([0.8, 1, 1.1])
    return StateSpace(F, H, Q, model.R)


def with_gaps(z, rng):
    N, m = z.shape
    if rng.random() < 0.3:
        z[rng.random((N, m)) < 0.25] = np.nan
    if rng.random() < 0.3:
        first = rng.choice([0, 1, 3, N // 3])
        z[first : first + N // 2, rng.choice([slice(None), slice(1), slice(-1, None)])] = np.nan
    if rng.random() < 0.3:
        z[np.arange(N) % rng.choice([2, 3, 7]) > 0, rng.integers(m)] = np.nan
    return z


@dataclass
class Case:
    """A model in natural units, and the `units` in which the library is given it."""

    family: str
    model: StateSpace
    z: np.ndarray
    variances: np.ndarray
    units: np.ndarray

    def arguments(self):
        P0 = None if np.isinf(self.variances).all() else np.diag(self.variances * self.units**2)
        return {"model": in_units(self.model, self.units), "z": self.z, "P0": P0}


def hard_case(seed):
    rng = np.random.default_rng(seed)
    family = FAMILIES[seed % len(FAMILIES)]
    model, N = family(rng)
    for change, chance in [(with_sensor, 0.3), (with_singular_R, 0.12), (with_hidden_state, 0.25)]:
        model = change(model, rng) if rng.random() < chance else model
    n = model.n_states
    x0 = rng.normal(size=n) / np.maximum(np.abs(stack(model.H, N)).max(axis=(0, 1)), 1)
    z = with_gaps(simulate(model, N, x0=x0, seed=rng).z.copy(), rng)
    variances = np.full(n, [np.inf, 1.0, decades(rng, 4, 22)][rng.choice(3, p=[0.65, 0.15, 0.2])])
    if family is structural and rng.random() < 0.3:
        variances[model.F[:, :2].any(axis=1)] = np.inf
    units = decades(rng, -4.5, 4.5, n) if rng.random() < 0.4 else np.ones(n)
    if (units != 1).any():
        units[rng.permutation(n)[:2]] = 10**-4.5, 10**4.5
    return Case(family.__name__, model, z, variances, units)
