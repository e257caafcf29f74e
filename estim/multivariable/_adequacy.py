"""How well a plant simulates a record, and whether horizon, input and record were enough for it."""

import numpy as np

from estim._checks import Array
from estim._numerics.precision import warn
from estim.multivariable._records import regress
from estim.multivariable._states import propagate
from estim.multivariable.realisation import Realisation
from estim.response.bases import filter_bank, pole_ladder
from estim.response.noise import is_coloured, noise_covariance
from estim.response.signals import excitation_order
from estim.response.truncation import SURE, TruncationWarning, stands_out

# Errors below this share of an output are round-off.
_EXACT = 1e-9
# Two models differ noticeably if their outputs do by this share.
_NOTICEABLE = 0.02
# An input is smooth if ten of its lags are dependent to within this share.
_SMOOTH = 0.02
# A rate of decay is blurred if its standard error is this share of it.
_BLURRED = 0.04
# A response is too slow if this share of it comes after a fifth of the record.
_LATE = 0.3


def simulation_errors(plant: Realisation, u: Array, y: Array) -> Array:
    """Return the errors (N - delay, m), each output being simulated from the start that suits it.

    They are infinite if the simulation overflows.
    """
    errors = (y - plant.simulate(u))[plant.delay :]
    for i, h in enumerate(plant.H):
        free = _free_response(plant.F, h, len(errors))
        if not ((np.abs(free) < 1e140).all() and (np.abs(errors[:, i]) < 1e140).all()):
            return np.full(errors.shape, np.inf)
        errors[:, i] -= free @ regress(free, errors[:, i : i + 1])[0][:, 0]
    return errors


def simulation_cost(plant: Realisation, u: Array, y: Array) -> float:
    """Return N times the sum of the logarithms of the outputs' squared errors."""
    squares = np.sum(simulation_errors(plant, u, y) ** 2, axis=0)
    cost = len(y) * np.log(np.maximum(squares / np.sum(y**2, axis=0), _EXACT**2)).sum()
    return float(np.nan_to_num(cost, nan=np.inf, posinf=np.inf))


def leaves_colour(plant: Realisation, u: Array, y: Array) -> bool:
    """Tell whether simulating the plant leaves more than white noise or round-off."""
    errors = simulation_errors(plant, u, y)
    inexact = errors.T[np.linalg.norm(errors, axis=0) > _EXACT * np.linalg.norm(y, axis=0)]
    return not np.isfinite(errors).all() or any(is_coloured(v) for v in inexact)


def clear_miss(
    plant: Realisation, best: Realisation, u: Array, y: Array, margin: float = SURE
) -> float:
    """Return by what share of an output `plant` is off `best`, if noise cannot explain it; or 0."""
    if plant is best:
        return 0.0
    errors = simulation_errors(best, u, y)
    if not np.isfinite(errors).all():
        return 0.0
    change = simulation_errors(plant, u, y) - errors
    shares = np.minimum(np.linalg.norm(change, axis=0) / np.linalg.norm(y, axis=0), 1.0)
    for i in np.argsort(-shares):
        if shares[i] == 1 or (
            shares[i] > _NOTICEABLE
            and stands_out(change[:, i], errors[:, i], best.B.size + best.H.size, margin)
        ):
            return float(shares[i])
    return 0.0


def check_horizon(horizon: int, given: Realisation, best: Realisation, u: Array, y: Array) -> None:
    """Warn if the plant from a given horizon is clearly further from the data than the best."""
    if share := clear_miss(given, best, u, y):
        warn(
            f"horizon {horizon} does not suit this plant's memory: the fit misses an output by "
            f"{share:.0%} of its size, which is more than the noise explains. Leave horizon out, "
            "and it follows the plant",
            TruncationWarning,
        )


def check_input(plant: Realisation, u: Array, y: Array) -> None:
    """Warn if the future of u gives away its past, and the plant misses part of its effect."""
    if excitation_order(u, 10, _SMOOTH) == 10 or len(y) < 50 * u.shape[1]:
        return
    errors = simulation_errors(plant, u, y)
    if not np.isfinite(errors).all():
        return
    past = filter_bank(np.r_[0.0, pole_ladder(1, len(y) / 20, 2.5)], u[: len(errors)])
    missed = past @ regress(past, errors)[0]
    for part, v, output in zip(missed.T, (errors - missed).T, y.T, strict=True):
        large = np.linalg.norm(part) > _NOTICEABLE * np.linalg.norm(output)
        if large and stands_out(part, v, past.shape[1]):
            warn(
                "u excites too little for the subspace method, or the order is too low: the fit "
                "misses part of the effect of u. Use a richer input, or fit_transfer_matrix",
                UserWarning,
            )
            return


def check_record(plant: Realisation, u: Array, y: Array) -> None:
    """Warn if a mode that matters lasts a fifth of the record, and noise blurs its decay."""
    N, radius = len(y), np.abs(plant.poles[0])
    if not _LATE ** (5 / N) < radius < 1e20 ** (1 / N):
        return
    F, decay = plant.F, abs(np.log(radius))
    x = Realisation(F, plant.B, np.eye(len(F)), plant.delay).simulate(u)[plant.delay :]
    # How the states change with the logarithm of a factor on all the poles.
    slopes = propagate(F, x) - x
    for h, errors in zip(plant.H, simulation_errors(plant, u, y).T, strict=True):
        free = _free_response(F, h, len(x))
        response = np.abs(free @ plant.B) @ np.sqrt(np.mean(u**2, axis=0))
        if not response[N // 5 :].sum() > _LATE * response.sum():
            continue
        others = np.column_stack([x @ h, free])
        slope = slopes @ h - others @ regress(others, (slopes @ h)[:, None])[0][:, 0]
        if noise_covariance(slope[None], errors).item() > (_BLURRED * decay * (slope @ slope)) ** 2:
            warn(
                f"the record is too short for this plant's memory: a pole of size {radius:.5g} "
                f"does not settle well within {N} samples, so its decay and the static gain are "
                "poorly determined. Record for ten time constants or more. If the plant "
                "integrates, difference y; if the signals have offsets, remove them",
                TruncationWarning,
            )
            return


def _free_response(F: Array, h: Array, count: int) -> Array:
    """Return the rows h, h F, h F^2, ..."""
    return propagate(F.T, np.eye(count, 1) * h)
