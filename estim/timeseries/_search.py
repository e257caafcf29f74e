"""The search for the largest likelihood: quasi-Newton steps from many starts, then Newton's."""

from typing import Literal, NamedTuple

import numpy as np

from estim._checks import Array
from estim.timeseries._likelihood import Likelihood

# Gains in log-likelihood: one that is not worth a step, and one that may be round-off.
_SMALL, _NEGLIGIBLE = 1e-5, 1e-3
# With a curvature below this, the data say nothing about a combination of the parameters.
_FLAT = 0.02
# An AR parameter beyond this is a partial autocorrelation within 1e-9 of a unit root.
_EDGE = 10.7
_NEWTON_STEPS = 30


class Found(NamedTuple):
    """Where a search ended: at a peak, on a level stretch that has none, or on a slope."""

    x: Array
    cost: float
    hessian: Array
    end: Literal["peak", "level", "slope"]


def search(likelihood: Likelihood, starts: Array, iterations: int) -> Found:
    """Minimise the cost from each row of `starts`, and return the lowest end."""
    if not starts.size:
        return Found(np.zeros(0), float(likelihood.cost(np.zeros(0))), np.zeros((0, 0)), "peak")
    noise = likelihood.round_off(starts[0])
    x, curvature = _descend(likelihood, starts, noise, iterations)
    return _refine(likelihood, x, curvature, noise, iterations)


def _descend(
    likelihood: Likelihood, x: Array, noise: float, iterations: int
) -> tuple[Array, Array]:
    """Move all rows of x at once; return the best, and the curvature there.

    Far from a minimum the curvature is the expected one, as in Fisher's scoring. Near it, it is
    corrected by BFGS updates. A row is given up once it has met a better one or cannot catch up.
    """
    structure, identity = likelihood.structure, np.eye(x.shape[1])

    def expected(x: Array) -> Array:
        return likelihood.series.n_used * structure.information(x) + identity

    x, nudge = x.copy(), 5 * np.sqrt(noise / likelihood.series.n_used)
    enough = max(_SMALL / 10, 10 * noise)
    (cost, gradient), curvature = _with_gradient(likelihood, x, nudge), expected(x)
    radius, pace = np.full(len(x), 0.5), np.full(len(x), np.inf)
    live = np.flatnonzero(np.isfinite(cost))
    for _ in range(iterations):
        step = -np.linalg.solve(curvature[live], gradient[live, :, None])[..., 0]
        hope = np.maximum(-np.vecdot(gradient[live], step) / 2, pace[live] / 100)
        behind = cost[live] - cost.min()
        met = (np.abs(x[live, None] - x).max(axis=2) < 0.01) & (cost < cost[live, None])
        going = (hope > enough) & (behind < 300 * hope) & (radius[live] > 1e-6)
        going &= ~met.any(axis=1)
        live, step = live[going], step[going]
        if not len(live):
            break
        step *= np.minimum(1, radius[live] / (np.abs(step).max(axis=1) + 1e-300))[:, None]
        trial = x[live] + step
        mirrored = structure.invertible(trial)
        far = np.abs(mirrored - trial).max(axis=1) > 0.5
        trial[far] = mirrored[far]
        new_cost, new_gradient = _with_gradient(likelihood, trial, nudge)
        gain, length = cost[live] - new_cost, np.abs(step).max(axis=1)
        better, near = gain > 0, (np.abs(gain) < 2) & ~far
        change = new_gradient - gradient[live]
        curvature[live[near]] = _bfgs(curvature[live[near]], step[near], change[near])
        if (better & ~near).any():
            curvature[live[better & ~near]] = expected(trial[better & ~near])
        radius[live] = np.where(better, np.clip(2 * length, radius[live], 1), length / 4)
        moved = live[better]
        x[moved], cost[moved], gradient[moved] = (
            trial[better],
            new_cost[better],
            new_gradient[better],
        )
        pace[moved] = gain[better]
    best = cost.argmin()
    return x[best], curvature[best]


def _with_gradient(likelihood: Likelihood, x: Array, nudge: float) -> tuple[Array, Array]:
    count = x.shape[1]
    costs = likelihood.cost(x[:, None] + nudge * np.eye(count + 1, count))
    finite = np.isfinite(costs).all(axis=1)
    costs[~finite] = 0.0
    return np.where(finite, costs[:, -1], np.inf), (costs[:, :-1] - costs[:, -1:]) / nudge


def _bfgs(curvature: Array, step: Array, change: Array) -> Array:
    """Update by the change in the gradient, with Powell's damping to stay positive definite."""
    moved = (curvature @ step[..., None])[..., 0]
    assumed, found = np.vecdot(moved, step)[:, None], np.vecdot(change, step)[:, None]
    assumed = np.maximum(assumed, 1e-300)
    share = 0.8 * assumed / np.maximum(assumed - found, 0.8 * assumed)
    new = (share * change + (1 - share) * moved) / np.sqrt(np.maximum(found, 0.2 * assumed))
    old = moved / np.sqrt(assumed)
    updated = curvature + new[:, :, None] * new[:, None] - old[:, :, None] * old[:, None]
    return np.asarray(updated + 1e-12 * updated * np.eye(step.shape[1]))


def _refine(
    likelihood: Likelihood, x: Array, hessian: Array, noise: float, iterations: int
) -> Found:
    """Take Newton's steps, which also leave a saddle, and judge the point where they end."""
    structure, small = likelihood.structure, max(_SMALL, 10 * noise)
    x = structure.invertible(x)
    cost = float(likelihood.cost(x))
    for _ in range(min(iterations, _NEWTON_STEPS)):
        derivatives = _derivatives(likelihood, x, cost, hessian, noise)
        if derivatives is None:
            return Found(x, cost, hessian, "level")
        gradient, hessian = derivatives
        bends, axes = np.linalg.eigh(hessian)
        step = -axes @ (gradient @ axes / np.maximum(np.abs(bends), _FLAT / 10))
        promised = -gradient @ step / 2
        steps = step[None] / max(1.0, np.abs(step).max())
        peaked = bends[0] > _FLAT
        if not peaked or promised > small:
            sizes = 3.0 ** np.arange(1, -6, -1)[:, None]
            steps = np.vstack([sizes * steps, sizes[1:] * axes[:, 0], -sizes[1:] * axes[:, 0]])
        costs = likelihood.cost(x + steps)
        gain, moved = cost - costs.min(), np.zeros(len(x))
        if gain > 0:
            ahead = x + steps[costs.argmin()]
            x, cost = structure.invertible(ahead), float(costs.min())
            moved = x - ahead
        ar, _, seasonal_ar, _ = structure.split(x)
        if (np.abs(np.append(ar, seasonal_ar)) > _EDGE).any():
            return Found(x, cost, hessian, "level")
        if gain < small and np.abs(moved).max() < 1e-3:
            if not peaked:
                return Found(x, cost, hessian, "level")
            if promised < small or gain <= 0:
                return Found(
                    x, cost, hessian, "peak" if promised < _NEGLIGIBLE + small else "slope"
                )
    return Found(x, cost, hessian, "slope")


def _derivatives(
    likelihood: Likelihood, x: Array, cost: float, guess: Array, noise: float
) -> tuple[Array, Array] | None:
    """Return the gradient and Hessian by central differences; None beside a unit root.

    The steps lie along the axes of the Hessian's `guess`, and are a hundredth of a standard error
    long, since a ridge can be a million times as long as it is wide. They are longer if the `noise`
    in the cost calls for it, and are taken again if the guess proves far off.
    """
    length, (i, j) = np.clip(np.sqrt(1000 * noise), 0.01, 1.0), np.triu_indices(len(x), 1)
    least = likelihood.series.n_used / 25
    for _ in range(4):
        bends, axes = np.linalg.eigh(guess)
        bends = np.maximum(np.abs(bends), least)
        sizes = length / np.sqrt(bends)
        steps = (axes * sizes).T
        steps = np.vstack([steps, steps[i] + steps[j]])
        ahead, back = likelihood.cost(x + np.array([steps, -steps])) - cost
        if not np.isfinite(ahead + back).all():
            return None
        own, both = np.split(ahead + back, [len(x)])
        H, undo = np.diag(own), axes / sizes
        H[i, j] = H[j, i] = (both - own[i] - own[j]) / 2
        guess = undo @ H @ undo.T
        if (np.abs(np.log10(np.maximum(np.abs(own) / sizes**2, least) / bends)) < 1.5).all():
            break
    return undo @ (ahead - back)[: len(x)] / 2, guess
