"""Errors measured against the covariance that the filter claims for them."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import EPS, Array, Mask, as_array, as_covariance, as_floats
from estim._numerics.linalg import diagonal, solve_lower
from estim._numerics.roots import cholesky

# A variance below this share of the largest of its step may be the round-off of a zero: in a
# covariance, and in the innovations of a filter that carries its square root.
_FAINT, _FAINT_ROOT = 1e-9, 1e-22


def nees(error: ArrayLike, P: ArrayLike) -> Array:
    """Return the normalised estimation error squared, e' P^-1 e.

    It needs the true state, and so a simulation. For a right filter with Gaussian noises it is
    chi-square with n degrees of freedom; see `chi_square_bounds`.

    Parameters
    ----------
    error : (..., n)
        Truth minus estimate. Components that are NaN, or whose variance is infinite, are left out.
    P : (..., n, n)
        The leading axes are broadcast against those of `error`. Where it is singular, `error` must
        vanish in the directions without variance, and they are no degrees of freedom.

    Returns
    -------
    (...) array
        NaN where no component is left.

    Examples
    --------
    >>> nees([[2.0, 0.0], [2.0, 3.0]], np.diag([4.0, 1.0]))
    array([ 1., 10.])
    """
    return squared_length(_whitened("error", error, "P", P, 0.0))


def nis(innovation: ArrayLike, S: ArrayLike) -> Array:
    """Return the normalised innovation squared, nu' S^-1 nu.

    It needs no truth. For a right filter with Gaussian noises its values are independent, and
    chi-square with one degree of freedom for each component that was measured.

    Parameters
    ----------
    innovation : (..., m)
        Components that are NaN, or whose variance is infinite (a diffuse start), are left out.
    S : (..., m, m)
        The leading axes are broadcast against those of `innovation`. It may be singular, as under
        an exact constraint that the data obey; directions without variance do not count.

    Returns
    -------
    (...) array
        NaN where no component is left.

    Examples
    --------
    >>> nis([[2.0], [np.nan], [-6.0]], [[4.0]])
    array([ 1., nan,  9.])
    """
    return squared_length(whitened_innovation(innovation, S))


def squared_length(e: Array) -> Array:
    """Sum the squares along the last axis, passing over NaN unless there is nothing else."""
    return np.where(np.isnan(e).all(axis=-1), np.nan, np.nansum(e * e, axis=-1))


def whitened_innovation(innovation: ArrayLike, S: ArrayLike) -> Array:
    """Return L^-1 nu, with NaN also for the constraints that a square-root filter met."""
    return _whitened("innovation", innovation, "S", S, _FAINT_ROOT)


def _whitened(name: str, value: ArrayLike, cov_name: str, cov: ArrayLike, floor: float) -> Array:
    """Return L^-1 value for the Cholesky factor L of the part of `cov` that is in use.

    The result is NaN for the rest, and for components that follow from those before them.
    """
    e = as_array(name, value, gaps=True)
    if e.ndim == 0 or e.shape[-1] == 0:
        raise ValueError(f"{name} must have shape (..., components), got {e.shape}")
    m = e.shape[-1]
    C = as_floats(cov_name, cov)
    C = as_array(cov_name, np.where(np.isposinf(C), np.nan, C), gaps=True)
    if C.shape[-2:] != (m, m):
        raise ValueError(f"{cov_name} must have shape (..., {m}, {m}), got {C.shape}")
    try:
        np.broadcast_shapes(e.shape[:-1], C.shape[:-2])
    except ValueError:
        raise ValueError(
            f"{name} and {cov_name} must agree in their leading axes, got {e.shape} and {C.shape}"
        ) from None
    used = ~np.isnan(diagonal(C))
    largest = np.where(used, diagonal(C), 0.0).max(axis=-1, keepdims=True, initial=0.0)
    overall = largest.max(initial=0.0)
    largest = np.where(largest > 16 * EPS * overall, largest, overall)
    if np.isnan(e).any():
        used = used & ~np.isnan(e)
    C = np.where(used[..., :, None] & used[..., None, :], C, np.eye(m))
    if (np.abs(C - C.mT) > _FAINT * largest[..., None]).any():
        C = as_covariance(cov_name, C)
    e, L = np.where(used, e, 0.0), cholesky(C)
    if (diagonal(L) ** 2 > _FAINT * largest)[used].all():
        return np.where(used, solve_lower(L, e[..., None])[..., 0], np.nan)
    white, possible = _whitened_in_turn(e, C, used, largest[..., 0], floor)
    if not possible:
        raise ValueError(
            f"{cov_name} must be positive definite, or {name} must vanish in the directions that "
            "have no variance"
        )
    return white


def _whitened_in_turn(
    e: Array, C: Array, used: Mask, largest: Array, floor: float
) -> tuple[Array, bool]:
    """Condition on one component after another, and pass over those with no variance left.

    A faint variance is either the round-off of a zero or that of a sensor in small units. The
    values tell which: those of a constraint lie far inside it. Below the share `floor` they are
    round-off too, of any size, and count only if they have that variance. Also return whether C
    allows e.
    """
    m, own = e.shape[-1], np.abs(diagonal(C))
    white = np.full(e.shape, np.nan)
    for j in range(m):
        variance, value = C[..., j, j], e[..., j]
        live = used[..., j] & (variance > 2 * m * EPS * own[..., j])
        ratio = value / np.sqrt(np.where(live, variance, 1.0))
        faint = live & (variance <= _FAINT * largest)
        if faint.any() and np.median(_squares(ratio, faint)) < 1e-8:
            live &= ~faint
        stray = (variance < -_FAINT * largest) | (np.abs(value) > 1e-6 * np.sqrt(largest))
        if (used[..., j] & ~live & ~faint & stray).any():
            return white, False
        rounded = live & (variance < floor * largest)
        squares = _squares(ratio, rounded)
        if abs((squares - 1).sum()) > 4 * np.sqrt(2 * squares.size) and not (rounded & stray).any():
            live &= ~rounded
        white[..., j] = np.where(live, ratio, np.nan)
        gain = C[..., j] / np.where(live, variance, np.inf)[..., None]
        e, C = e - gain * value[..., None], C - gain[..., None] * C[..., None, j, :]
    return white, True


def _squares(values: Array, where: Mask) -> Array:
    return values[np.broadcast_to(where, values.shape)] ** 2
