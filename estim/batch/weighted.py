"""Weighted least squares for any weight, its error, and whitening.

These are the bare formulas: they take many runs at once, but no gaps. A weight or covariance is an
(N, N) matrix, or its (N,) diagonal.
"""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array
from estim._numerics.linalg import nonnegative
from estim.batch._guards import as_full_rank, as_runs, as_weights, solve


def weighted_gain(H: ArrayLike, W: ArrayLike) -> Array:
    """Return K = (H'WH)^-1 H'W, which turns measurements into the weighted estimate Kz.

    Parameters
    ----------
    H : (N, n) array
    W : (N, N) or (N,) array
        Symmetric and non-negative, with H'WH invertible.

    Returns
    -------
    (n, N) array

    Examples
    --------
    >>> weighted_gain([[1], [1]], [3, 1])
    array([[0.75, 0.25]])
    """
    H = as_array("H", H, (None, None))
    HtW = _times(H.T, as_weights("W", W, len(H)))
    return solve("H'WH", HtW @ H, HtW, size=abs(HtW) @ abs(H))


def weighted_least_squares(H: ArrayLike, z: ArrayLike, W: ArrayLike) -> Array:
    """Return x = (H'WH)^-1 H'W z, which minimises (z - Hx)' W (z - Hx).

    Parameters
    ----------
    H : (N, n) array
    z : (N,) or (runs, N) array
    W : (N, N) or (N,) array
        Symmetric and non-negative, with H'WH invertible.

    Returns
    -------
    (n,) or (runs, n) array

    Examples
    --------
    >>> weighted_least_squares([[1], [1]], [10, 14], [3, 1])
    array([11.])
    """
    K = weighted_gain(H, W)  # (H'WH)^-1 H'W
    return as_runs(z, K.shape[1]) @ K.T


def weighted_error_covariance(H: ArrayLike, W: ArrayLike, R: ArrayLike) -> Array:
    """Return P = (H'WH)^-1 H'W R W H (H'WH)^-1, the error of weighting by W under noise R.

    It is least, and equals (H' R^-1 H)^-1, for W = R^-1.

    Parameters
    ----------
    H : (N, n) array
    W, R : (N, N) or (N,) arrays
        Symmetric and non-negative, with H'WH invertible.

    Returns
    -------
    (n, n) array

    Examples
    --------
    >>> weighted_error_covariance([[1], [1]], [1, 1], [1, 4])
    array([[1.25]])
    >>> weighted_error_covariance([[1], [1]], [1, 1 / 4], [1, 4])
    array([[0.8]])
    """
    K = weighted_gain(H, W)  # (H'WH)^-1 H'W
    P = _times(K, as_weights("R", R, K.shape[1])) @ K.T
    return nonnegative((P + P.T) / 2)


def whiten(H: ArrayLike, z: ArrayLike, R: ArrayLike) -> tuple[Array, Array]:
    """Return L^-1 H and L^-1 z, where R = LL' (Cholesky): the same model with unit white noise.

    Parameters
    ----------
    H : (N, n) array
    z : (N,) or (runs, N) array
    R : (N, N) or (N,) array
        Positive definite.

    Returns
    -------
    H, z : arrays
        In the shapes they came in.

    Examples
    --------
    >>> H, z = whiten([[1], [1]], [10, 14], [1, 4])
    >>> H.ravel(), z
    (array([1. , 0.5]), array([10.,  7.]))
    """
    H = as_array("H", H, (None, None))
    z, R = as_runs(z, len(H)), as_weights("R", R, len(H), definite=True)
    if R.ndim == 1:
        return H / np.sqrt(R)[:, None], z / np.sqrt(R)
    L = np.linalg.cholesky(R)
    return np.linalg.solve(L, H), np.linalg.solve(L, z.T).T


def unbiased_noise_variance(H: ArrayLike, z: ArrayLike) -> Array:
    """Return RSS / (N - n), the unbiased estimate of the variance of white noise.

    Parameters
    ----------
    H : (N, n) array
        With independent columns, and N > n.
    z : (N,) or (runs, N) array

    Returns
    -------
    number or (runs,) array

    Examples
    --------
    >>> unbiased_noise_variance([[1], [1], [1]], [[1, 2, 3], [0, 2, 4]])
    array([1., 4.])
    """
    H = as_full_rank("H", H)
    N, n = H.shape
    if n == N:
        raise ValueError(f"H must have more rows than columns, got shape {H.shape}")
    z = as_runs(z, N)
    Q, _ = np.linalg.qr(H)
    r = z - z @ Q @ Q.T
    return np.sum(r**2, axis=-1) / (N - n)


def _times(A: Array, W: Array) -> Array:
    """Return A W, without building a diagonal W."""
    return A * W if W.ndim == 1 else A @ W
