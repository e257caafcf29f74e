"""Square roots of covariances, which may be singular and in any units."""

import numpy as np

from estim._checks import EPS, Array
from estim._numerics.linalg import deviations, reciprocal, rescaled


def root(P: Array, sizes: Array | None = None) -> Array:
    """Return a square L with L L' = P that changes smoothly with P, which may be singular.

    `sizes` are the standard deviations against which a variance counts as round-off.
    """
    sizes = deviations(P) if sizes is None else sizes
    values, vectors = np.linalg.eigh(rescaled(P, reciprocal(sizes)))
    values = np.where(values > P.shape[-1] * EPS, values, 0.0)
    return sizes[..., :, None] * (vectors * np.sqrt(values)[..., None, :]) @ vectors.mT


def root_of_sum(A: Array, B: Array) -> Array:
    """Return a lower triangular root of A A' + B B' without forming the sum."""
    B = np.broadcast_to(B, (*A.shape[:-1], B.shape[-1]))
    return np.asarray(np.linalg.qr(np.concatenate([A, B], axis=-1).mT, mode="r")).mT


def cholesky(S: Array) -> Array:
    """Return the Cholesky factors, with NaN in those of matrices that are not definite."""
    m = S.shape[-1]
    L = np.zeros(S.shape)
    for j in range(m):
        column = S[..., j:, j] - (L[..., j:, :j] * L[..., j : j + 1, :j]).sum(axis=-1)
        pivot = np.where(column[..., 0] > 2 * m * EPS * S[..., j, j], column[..., 0], np.nan)
        L[..., j:, j] = column / np.sqrt(pivot)[..., None]
    return L


def lower_root(P: Array) -> Array:
    """Return the Cholesky factors; a singular P gets zero columns."""
    try:
        return np.asarray(np.linalg.cholesky(P))
    except np.linalg.LinAlgError:
        n, L = P.shape[-1], np.zeros(P.shape)
        for j in range(n):
            column = P[..., j:, j] - (L[..., j:, :j] * L[..., j : j + 1, :j]).sum(axis=-1)
            live = column[..., 0] > n * EPS * np.abs(P[..., j, j])
            L[..., j:, j] = column / np.sqrt(np.where(live, column[..., 0], np.inf))[..., None]
        return L


def roots(P: Array) -> tuple[Array, Array]:
    """L and M of full column rank with P = L L' and M' L = I, so that M M' inverts P on its range.

    The rank is judged on the correlations, and so does not depend on units.
    """
    scale = np.sqrt(np.where(np.diag(P) > 0, np.diag(P), 0.0))[:, None]
    unit = np.where(scale > 0, scale, np.inf)
    values, vectors = np.linalg.eigh(P / unit / unit.T)
    keep = values > 16 * len(P) * EPS
    root, vectors = np.sqrt(values[keep]), vectors[:, keep]
    return scale * vectors * root, vectors / root / unit
