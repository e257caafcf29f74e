"""The plain Gauss-Newton search for the least sum of squared prediction errors, from rest.

It moves the coefficients themselves, which serves while the poles are not crowded near 1.
"""

from dataclasses import dataclass

import numpy as np

from estim._checks import Array
from estim._numerics.delays import lagged, monic
from estim._numerics.precision import warn
from estim._numerics.roots import triangle
from estim._numerics.stability import is_stable
from estim.identification._regression import DEPENDENT, regress
from estim.identification.covariance import left_inverse
from estim.identification.model import (
    Plant,
    PlantFit,
    noise_variance,
    prediction_errors,
    times,
    usable,
    with_theta,
)
from estim.response.filters import transfer

# A search has converged when its next step is below this fraction of a standard error ...
TOLERANCE = 1e-3
# ... or moves the predictions by no more than this fraction of the output, which is round-off.
ROUND_OFF = 1e-11
_DAMPINGS = np.array([0.0, *10.0 ** np.arange(-8, 8.1, 0.5)])


class ConvergenceWarning(UserWarning):
    """A search stopped before it had converged. Its result has ``converged == False``.

    Examples
    --------
    >>> import warnings
    >>> from estim import Plant, fit_armax
    >>> u, e = np.random.default_rng(0).standard_normal((2, 200))
    >>> y = Plant(a=[-0.8], b=[1], c=[0.5]).simulate(u, e)
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", ConvergenceWarning)
    ...     fit_armax(u, y, 1, 1, 1, initial=[0, 0, 0], iterations=1).converged
    False
    """


@dataclass(frozen=True, eq=False)
class Search:
    """Where a search ended, how it got there, and why it stopped short, if it did."""

    plant: Plant
    path: Array
    failure: str = ""


def prediction_gradient(plant: Plant, u: Array, y: Array, errors: Array) -> Array:
    """Return the rows psi_t, the derivatives of the predictions with respect to theta."""
    C, D, F = monic(plant.c), monic(plant.d), monic(plant.f)
    w = transfer(plant.numerator, F, u)
    v = times(plant.a, y) - w
    columns = [
        -lagged(times(plant.d, y), 1, len(plant.a)),
        lagged(transfer(D, F, u), plant.delay, len(plant.b)),
        lagged(np.concatenate([np.zeros(plant.start), errors]), 1, len(plant.c)),
        -lagged(v, 1, len(plant.d)),
        -lagged(transfer(D, F, w), 1, len(plant.f)),
    ]
    return transfer(1, C, np.hstack(columns)[plant.start :])


def gauss_newton_step(Psi: Array, errors: Array, damping: float = 0.0) -> Array:
    """Regress the errors on the gradients. Damping is a ridge, scaled to each column."""
    ridge = np.sqrt(damping) * np.diag(np.linalg.norm(Psi, axis=0))
    return regress(np.vstack([Psi, ridge]), np.concatenate([errors, np.zeros(len(ridge))]))


def is_negligible(change: Array, errors: Array, y: Array, rounding: float = 0.0) -> bool:
    """Tell whether a step that moves the predictions by `change` is too small to matter."""
    allowed = TOLERANCE**2 * np.mean(errors**2) + ROUND_OFF**2 * (y @ y) + rounding**2
    return bool(change @ change <= allowed)


def search(plant: Plant, u: Array, y: Array, iterations: int) -> Search:
    """Go downhill, damping each step until it lowers the cost and keeps the predictor stable."""
    rows, y = usable(plant, y), np.nan_to_num(y)
    errors = prediction_errors(plant, u, y)
    path, least = [plant.theta], 0.0
    while True:
        Psi, eps = prediction_gradient(plant, u, y, errors)[rows], errors[rows]
        # The triangle stands in for the whole record in every trial step.
        R = triangle(np.column_stack([Psi, eps]))
        Psi, target = R[:-1, :-1], R[:-1, -1]
        if is_negligible(Psi @ gauss_newton_step(Psi, target), eps, y):
            return Search(plant, np.array(path))
        if len(path) > iterations:
            return Search(plant, np.array(path), f"it was still moving after {iterations} steps")
        for damping in _DAMPINGS[least <= _DAMPINGS]:
            step = gauss_newton_step(Psi, target, damping)
            trial = with_theta(plant, plant.theta + step)
            if is_stable(trial.c) and is_stable(trial.f):
                new = prediction_errors(trial, u, y)
                promised = float(target @ target - np.sum((target - Psi @ step) ** 2))
                gained = eps @ eps - new[rows] @ new[rows]
                if gained > promised / 4:
                    break
        else:
            failure = (
                "no step lowers the cost and keeps the roots of C and F inside the unit circle"
            )
            return Search(plant, np.array(path), failure)
        plant, errors, least = trial, new, _next_damping(damping, gained, promised)
        path.append(plant.theta)


def _next_damping(damping: float, gained: float, promised: float) -> float:
    """Relax only after a step that nearly kept the promise of the linearised cost."""
    if gained < promised / 2:
        return 2 * damping
    if gained < 3 * promised / 4:
        return damping
    return damping / 50 if damping > 1e-6 else 0.0


def conclude(found: Search, u: Array, y: Array) -> PlantFit:
    """Attach the covariance of a prediction-error estimate to the end of a search."""
    errors = prediction_errors(found.plant, u, y)
    gain = left_inverse(prediction_gradient(found.plant, u, y, errors), tolerance=DEPENDENT)
    return report(found, noise_variance(errors, len(gain)) * gain @ gain.T, errors)


def report(found: Search, cov: Array, residuals: Array) -> PlantFit:
    """Make the result, and warn the caller if the search stopped short."""
    if found.failure:
        warn_unconverged(f"{found.failure}. The order may be too high for these data")
    return PlantFit(found.plant, cov, residuals, not found.failure, found.path)


def warn_unconverged(cause: str) -> None:
    """Tell the caller why a fit has ``converged == False``."""
    message = (
        f"the fit did not converge: {cause}. Do not rely on the estimate or its standard errors"
    )
    warn(message, ConvergenceWarning)
