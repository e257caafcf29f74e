"""Whether a response outlasts the window through which it was seen."""

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.precision import warn
from estim.response.bases import filter_bank, pole_ladder
from estim.response.noise import noise_covariance

# The tail of a response matters if it drives this share of the output.
_NOTICEABLE = 0.1


class TruncationWarning(UserWarning):
    """A plant remembers for longer than the horizon, the length or the record that a fit was given.

    Examples
    --------
    >>> import warnings
    >>> from estim import fit_impulse_response, transfer
    >>> u = np.random.default_rng(0).standard_normal(2000)
    >>> with warnings.catch_warnings(record=True, action="always") as said:
    ...     _ = fit_impulse_response(u, transfer(1, [1, -0.98], u), length=20)
    >>> said[0].category is TruncationWarning
    True
    """


def stands_out(change: Array, residuals: Array, unknowns: int) -> bool:
    """Tell whether a change in a fit's output is far more than so many unknowns draw from noise."""
    power = change @ change
    noise = noise_covariance(change[None], residuals).item()
    return bool(power**2 > (2 * unknowns + 20) * noise)


def check_length(
    u: Array, g: Array, present: Mask, H: Array, gain: Array, residuals: Array
) -> None:
    """Warn if inputs older than the response g explain its residuals, and change it noticeably.

    The fit had the rows H, which are the `present` ones, and the `gain` (H'H)^-1 H'.
    """
    poles = pole_ladder(1, len(H) / 20, 3)
    if not len(poles) or len(H) < len(gain) + 20 * len(poles):
        return
    older = filter_bank(
        np.r_[0.0, 0.0, poles], np.r_[0.0, u[: len(u) - len(g)] - u.mean()][:, None]
    )
    older = older[present]
    fresh = older - H @ (gain @ older)
    useful = np.linalg.norm(fresh, axis=0) > 1e-3 * np.linalg.norm(older, axis=0)
    tail = fresh[:, useful] @ np.linalg.lstsq(fresh[:, useful], residuals, rcond=1e-6)[0]
    size, explained = np.linalg.norm(tail), np.std(H[:, : len(g)] @ g) * np.sqrt(len(H))
    if size > _NOTICEABLE * explained and stands_out(tail, residuals - tail, older.shape[1]):
        warn(
            f"length {len(g)} is too short: y clearly depends on older inputs, so g misses part of "
            "the response, and the static gain with it. Raise length until the response has died "
            "away, or use fit_output_error",
            TruncationWarning,
        )
