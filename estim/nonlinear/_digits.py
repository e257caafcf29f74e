"""The tests of whether round-off has spoilt a pass. Time is the first axis."""

import numpy as np

from estim._checks import EPS, Array, Mask
from estim._numerics.linalg import deviations, diagonal, reciprocal, rescaled
from estim._numerics.precision import TOLERANCE, covariances_differ, warn_if_lost
from estim.nonlinear._forward import Track
from estim.nonlinear._joseph import seen_part
from estim.nonlinear.angles import wrapped

# With no eigenvalue of its correlations below this, a covariance holds six digits in any direction.
_SAFE = 1e-10
_UNDERFLOW = 1e-280
_LEAST_ROOT = EPS / TOLERANCE  # the share of a deviation that one orthogonal step can resolve

_LESS_VAGUE = "start from a smaller P0, since not even a square root spans so wide a range"


def is_safe(P: Array) -> bool:
    """Tell whether every covariance is far from singular, apart from states known exactly."""
    variances = diagonal(P)
    if not np.isfinite(P).all() or ((variances != 0) & (variances < _UNDERFLOW)).any():
        return False
    margin = np.eye(P.shape[-1]) * np.where(variances == 0, 1.0, -_SAFE)[..., None]
    try:
        factors = np.linalg.cholesky(rescaled(P, reciprocal(deviations(P))) + margin)
    except np.linalg.LinAlgError:
        return False
    return bool(np.isfinite(factors).all())


def kept_its_digits(track: Track, P0: Array, seen: Mask) -> bool:
    """Tell whether a pass in covariance form is beyond doubt."""
    if not all(is_safe(P) for P in (P0, track.P_pred, seen_part(track.S, seen), track.P)):
        return False
    return not (diagonal(track.P) < _SAFE**2 * diagonal(track.P_pred)).any()


def differ(track: Track, right: Track, angles: tuple[int, ...]) -> Mask:
    """Tell at which steps a pass is off, in any run, apart from states known to the last bits."""
    sizes = deviations(right.P)
    largest = np.maximum.accumulate(deviations(right.P_pred))
    counts = sizes > 1e-12 * largest + 1e4 * EPS * np.abs(right.x)
    kept = counts.astype(np.float64)
    with np.errstate(all="ignore"):
        near = np.abs(wrapped(track.x - right.x, angles)) <= 10 * TOLERANCE * sizes
        off = covariances_differ(rescaled(track.P, kept), rescaled(right.P, kept))
        off |= (counts & ~near).any(axis=-1) | ~np.isfinite(track.step_loglik)
    return _by_step(off)


def beyond_roots(before: Array, after: Array) -> Mask:
    """Tell which variances have shrunk by more than the square-root form can follow."""
    return deviations(after) < _LEAST_ROOT * deviations(before)


def warn_if_beyond_roots(before: Array, after: Array) -> None:
    """Warn if a covariance has shrunk by more than the square-root form can follow."""
    warn_if_lost(_by_step(beyond_roots(before, after)), _LESS_VAGUE)


def warn_if_crowded(reach: float, *moments: tuple[Array, Array]) -> None:
    """Warn if sigma points lie so close that their weights magnify round-off to a real bias."""
    if reach < 0.5:
        mean = np.concatenate([mean for mean, _ in moments], axis=-1)
        sizes = np.concatenate([deviations(cov) for _, cov in moments], axis=-1)
        lost = (EPS * np.abs(mean) / reach**2 > 30 * TOLERANCE * sizes) & (sizes > 0)
        fault = "round-off has taken the digits of the mean of the sigma points"
        warn_if_lost(_by_step(lost), "spread them with alpha=1", fault)


def _by_step(lost: Mask) -> Mask:
    return np.asarray(lost.reshape(len(lost), -1).any(axis=1))
