"""How the library says that round-off has spoilt a result."""

import sys
import warnings

import numpy as np

from estim._checks import Array, Mask, Matrix
from estim._numerics.linalg import deviations, diagonal

# A result is lost once round-off has moved a variance by this share.
TOLERANCE = 1e-3


class PrecisionWarning(UserWarning):
    """Round-off has taken the digits of a result; the message says where, and what to do.

    Examples
    --------
    Make it an error, in a program that must not go on with such a result:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", PrecisionWarning)
    """


def warn(message: str, category: type[Warning] = PrecisionWarning) -> None:
    """Warn on behalf of the innermost caller outside the library."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("estim."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def announce(complaint: str | None) -> None:
    """Warn of lost digits, if there is a complaint."""
    if complaint is not None:
        warn(complaint)


def warn_if_lost(lost: Mask, cure: str, fault: str = "round-off has taken the digits of P") -> bool:
    """Warn of the first step that is `lost` (..., N) in any run, and tell whether there is one."""
    steps = np.nonzero(lost)[-1]
    if steps.size:
        warn(f"{fault} at step {steps.min()}: {cure}")
    return bool(steps.size)


def warn_if_negative(P: Matrix, cure: str, name: str = "P") -> bool:
    """Warn of the first step at which P (..., N, n, n) holds a negative variance, if any does."""
    negative = np.asarray((np.diagonal(P, axis1=-2, axis2=-1) < 0).any(axis=-1))
    return warn_if_lost(negative, cure, f"round-off has made a variance in {name} negative")


def means_differ(x: Matrix, right: Array, P: Array) -> Mask:
    """Tell at which steps x (..., n) is off by ten tolerances, in the standard deviations of P."""
    with np.errstate(all="ignore"):
        near = np.abs(x - right) <= 10 * TOLERANCE * deviations(P) + 1e-10 * np.abs(right)
    return np.asarray(~near.all(axis=-1))


def covariances_differ(P: Matrix, right: Array) -> Mask:
    """Tell at which steps P is off by more than the tolerance, on the scale of the right one."""
    sizes = deviations(right)
    with np.errstate(all="ignore"):
        near = np.abs(P - right) <= TOLERANCE * sizes[..., :, None] * sizes[..., None, :]
    return np.asarray(~near.all(axis=(-2, -1)) | (diagonal(np.asarray(P)) < 0).any(axis=-1))
