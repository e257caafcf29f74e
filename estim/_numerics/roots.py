"""Square roots of covariances, which may be singular and in any units.

There are two factorisations. `root` and `roots` take the eigenvectors of the correlations;
`cholesky` and `lower_root` are triangular, and differ in what they make of a singular matrix.
"""

from functools import cache

import numpy as np

from estim._checks import EPS, Array, Mask
from estim._numerics.linalg import deviations, reciprocal, rescaled


def root(P: Array, sizes: Array | None = None) -> Array:
    """Return a square L with L L' = P that changes smoothly with P, which may be singular.

    `sizes` are the standard deviations against which a variance counts as round-off.
    """
    sizes = deviations(P) if sizes is None else sizes
    lengths, axes = _principal_axes(P, sizes, roundings=1)
    return sizes[..., :, None] * (axes * lengths[..., None, :]) @ axes.mT


def roots(P: Array) -> tuple[Array, Array]:
    """L and M of full column rank with P = L L' and M' L = I, so that M M' inverts P on its range.

    The rank is judged on the correlations, and so does not depend on units.
    """
    sizes = deviations(P)
    lengths, axes = _principal_axes(P, sizes, roundings=16)
    lengths, axes = lengths[lengths > 0], axes[:, lengths > 0]
    return sizes[:, None] * axes * lengths, reciprocal(sizes)[:, None] * axes / lengths


def root_of_sum(A: Array, B: Array) -> Array:
    """Return a lower triangular root of A A' + B B' without forming the sum."""
    both = np.empty((*A.shape[:-1], A.shape[-1] + B.shape[-1]))
    both[..., : A.shape[-1]], both[..., A.shape[-1] :] = A, B
    return triangular_root(both)


def triangular_root(A: Array) -> Array:
    """Return a lower triangular root of A A', by an orthogonal transformation of the columns."""
    # The raw result spares NumPy's own masking, which costs as much as a small factorisation.
    raw, size = np.linalg.qr(A.mT, mode="raw")[0], min(A.shape[-2:])
    return np.where(_lower(A.shape[-2], size), raw[..., :size], 0.0)


def triangle(M: Array) -> Array:
    """Return the upper triangular R with R' R = M' M, which stands in for the rows of M."""
    return triangular_root(M.mT).mT


def cholesky(S: Array, lost_pivot: float = np.nan) -> Array:
    """Return the Cholesky factors, with NaN in those of matrices that are not definite.

    `lost_pivot` stands in for a pivot that is only round-off; ``inf`` gives it a zero column.
    """
    n, L = S.shape[-1], np.zeros(S.shape)
    for j in range(n):
        column = S[..., j:, j] - (L[..., j:, :j] * L[..., j : j + 1, :j]).sum(axis=-1)
        pivot = np.where(column[..., 0] > 2 * n * EPS * S[..., j, j], column[..., 0], lost_pivot)
        L[..., j:, j] = column / np.sqrt(pivot)[..., None]
    return L


def lower_root(P: Array) -> Array:
    """Return the Cholesky factors, by LAPACK where it can; a singular P gets zero columns."""
    try:
        return np.asarray(np.linalg.cholesky(P))
    except np.linalg.LinAlgError:
        return cholesky(P, lost_pivot=np.inf)


def _principal_axes(P: Array, sizes: Array, roundings: int) -> tuple[Array, Array]:
    """Return the half-axes of P in units of `sizes`: lengths, zero if round-off, and directions."""
    values, axes = np.linalg.eigh(rescaled(P, reciprocal(sizes)))
    return np.sqrt(np.where(values > roundings * P.shape[-1] * EPS, values, 0.0)), axes


@cache
def _lower(rows: int, columns: int) -> Mask:
    return np.tri(rows, columns, dtype=bool)
