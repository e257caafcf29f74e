"""The search for the largest likelihood, and the curvature there."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from estim._checks import Array

Errors = Callable[[Array], Array]

_NUDGE = 1e-6
# Where no step helps any more, a promised gain in log-likelihood this small is round-off.
_NEGLIGIBLE = 1e-3


class Found(NamedTuple):
    x: Array
    errors: Array
    converged: bool

    @property
    def cost(self) -> float:
        return cost(self.errors)


def cost(errors: Array) -> float:
    """Return minus the log-likelihood, up to a constant; ``inf`` if there is none."""
    squares = errors @ errors
    return float(len(errors) / 2 * np.log(squares)) if squares > 0 else np.inf


def search(errors: Errors, x: Array, iterations: int, tolerance: float) -> Found:
    """Minimise the cost until a further step promises less than `tolerance`.

    Far from the minimum the curvature is Gauss-Newton's. Near it, where that leaves out too much
    along the valleys of a nearly redundant model, it is corrected by BFGS updates.
    """
    r = errors(x)
    if not len(x) or cost(r) == np.inf:
        return Found(x, r, cost(r) < np.inf)
    gain, step, previous, curvature = np.inf, x, x, np.eye(len(x))
    for iteration in range(iterations + 1):
        J = np.array([errors(x + nudge) - r for nudge in _NUDGE * np.eye(len(x))]) / _NUDGE
        if not np.isfinite(J).all():
            break
        gradient = J @ r / np.mean(r**2)
        change = gradient - previous
        if gain > 2:
            curvature = J @ J.T / np.mean(r**2) + np.eye(len(x))
        elif change @ step > 0:
            moved = curvature @ step
            curvature += np.outer(change, change) / (change @ step)
            curvature -= np.outer(moved, moved) / (moved @ step)
        step = -np.linalg.lstsq(curvature, gradient)[0].astype(np.float64)
        promised = float(-gradient @ step / 2)
        if promised < tolerance:
            return Found(x, r, True)
        if iteration == iterations:
            break
        step /= max(1.0, np.abs(step).max())
        for _ in range(16):
            trial = errors(x + step)
            gain = cost(r) - cost(trial)
            if gain > -1e-4 * (gradient @ step):
                break
            step /= 3
        else:
            return Found(x, r, promised < _NEGLIGIBLE)
        x, r, previous = x + step, trial, gradient
    return Found(x, r, False)


def hessian(errors: Errors, found: Found) -> Array:
    """Return the second derivatives of the cost by central differences."""
    size = min(1e-3, 0.02 / np.sqrt(len(found.errors)))
    steps = size * np.eye(len(found.x))

    def bend(step: Array) -> float:
        sides = cost(errors(found.x + step)) + cost(errors(found.x - step))
        return (sides - 2 * found.cost) / size**2

    own = [bend(step) for step in steps]
    H = np.diag(own)
    for i, j in combinations(range(len(steps)), 2):
        H[i, j] = H[j, i] = (bend(steps[i] + steps[j]) - own[i] - own[j]) / 2
    return H
