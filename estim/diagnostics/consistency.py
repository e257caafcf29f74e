"""Errors measured against the covariance that the filter claims for them."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_covariance, as_floats
from estim._numerics.linalg import diagonal, solve_lower
from estim._numerics.roots import cholesky


def nees(error: ArrayLike, P: ArrayLike) -> Array:
    """Return the normalised estimation error squared, e' P^-1 e.

    It needs the true state, and so a simulation. For a right filter with Gaussian noises it is
    chi-square with n degrees of freedom; see `chi_square_bounds`.

    Parameters
    ----------
    error : (..., n)
        Truth minus estimate. Components that are NaN, or whose variance is infinite, are left out.
    P : (..., n, n)
        Positive definite. The leading axes are broadcast against those of `error`.

    Returns
    -------
    (...) array
        NaN where no component is left.

    Examples
    --------
    >>> nees([[2.0, 0.0], [2.0, 3.0]], np.diag([4.0, 1.0]))
    array([ 1., 10.])
    """
    return squared_length(whitened("error", error, "P", P))


def nis(innovation: ArrayLike, S: ArrayLike) -> Array:
    """Return the normalised innovation squared, nu' S^-1 nu.

    It needs no truth. For a right filter with Gaussian noises its values are independent, and
    chi-square with one degree of freedom for each component that was measured.

    Parameters
    ----------
    innovation : (..., m)
        Components that are NaN, or whose variance is infinite (a diffuse start), are left out.
    S : (..., m, m)
        Positive definite. The leading axes are broadcast against those of `innovation`.

    Returns
    -------
    (...) array
        NaN where no component is left.

    Examples
    --------
    >>> nis([[2.0], [np.nan], [-6.0]], [[4.0]])
    array([ 1., nan,  9.])
    """
    return squared_length(whitened("innovation", innovation, "S", S))


def squared_length(e: Array) -> Array:
    """Sum the squares along the last axis, passing over NaN unless there is nothing else."""
    return np.where(np.isnan(e).all(axis=-1), np.nan, np.nansum(e * e, axis=-1))


def whitened(name: str, value: ArrayLike, cov_name: str, cov: ArrayLike) -> Array:
    """Return L^-1 value for the Cholesky factor L of the part of `cov` that is in use."""
    e = as_array(name, value, gaps=True)
    if e.ndim == 0 or e.shape[-1] == 0:
        raise ValueError(f"{name} must have shape (..., components), got {e.shape}")
    m = e.shape[-1]
    C = as_floats(cov_name, cov)
    C = as_array(cov_name, np.where(np.inf == C, np.nan, C), gaps=True)
    if C.shape[-2:] != (m, m):
        raise ValueError(f"{cov_name} must have shape (..., {m}, {m}), got {C.shape}")
    try:
        np.broadcast_shapes(e.shape[:-1], C.shape[:-2])
    except ValueError:
        raise ValueError(
            f"{name} and {cov_name} must agree in their leading axes, got {e.shape} and {C.shape}"
        ) from None
    used = ~np.isnan(diagonal(C))
    if np.isnan(e).any():
        used = used & ~np.isnan(e)
    C = np.where(used[..., :, None] & used[..., None, :], C, np.eye(m))
    L = cholesky(C)
    if np.isnan(L).any() or not np.array_equal(C, C.mT):
        L = cholesky(as_covariance(cov_name, C, definite=True))
    return np.where(used, solve_lower(L, np.where(used, e, 0.0)[..., None])[..., 0], np.nan)
