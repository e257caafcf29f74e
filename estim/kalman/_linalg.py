"""Linear algebra on stacks of covariances, in ways that do not depend on the units."""

import numpy as np

from estim._checks import EPS, Array
from estim.recursive.updates import Matrix


def symmetric(P: Matrix) -> Array:
    """Return the symmetric part of P."""
    return np.multiply(0.5, P + P.mT)


def diagonal(P: Array) -> Array:
    """Return the diagonal of each matrix in a stack."""
    return np.diagonal(P, axis1=-2, axis2=-1)


def deviations(P: Array) -> Array:
    """Return the standard deviations; a variance that round-off made negative counts as zero."""
    return np.sqrt(np.maximum(diagonal(P), 0.0))


def reciprocal(scale: Array) -> Array:
    """Return 1 / scale, and zero where the scale is zero."""
    return np.divide(1.0, scale, out=np.zeros(scale.shape), where=scale > 0)


def rescaled(P: Matrix, factor: Array) -> Array:
    """Return D P D for D = diag(factor)."""
    return np.multiply(P * factor[..., :, None], factor[..., None, :])


def units(P: Array) -> Array:
    """Return the standard deviations, with a tiny one for a state that is known exactly."""
    return np.sqrt(np.abs(diagonal(P))) + 1e-150


def padded(P: Array, margin: float = 1e-3) -> Array:
    """Return the correlations, with a margin on the diagonal that makes them safe to invert."""
    return rescaled(P, 1 / units(P)) + margin * np.eye(P.shape[-1])


def solve(S: Array, B: Array) -> Array:
    """Solve S X = B."""
    return B / S if S.shape[-1] == 1 else np.asarray(np.linalg.solve(S, B), np.float64)


def spread(A: Array, sizes: Array) -> Array:
    """Return |A| sizes: how large each component of A x can be, were nothing to cancel."""
    return (np.abs(A) @ sizes[..., None])[..., 0]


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


def solve_lower(L: Array, B: Array) -> Array:
    """Solve L X = B for lower triangular L by substitution."""
    X = np.zeros(np.broadcast_shapes((*L.shape[:-1], 1), B.shape))
    for i in range(L.shape[-1]):
        known = (L[..., i, :i, None] * X[..., :i, :]).sum(axis=-2)
        X[..., i, :] = (B[..., i, :] - known) / L[..., i, i, None]
    return X


def regress(cross: Array, S: Array, sizes: Array | None = None) -> Array:
    """Return a gain K with K S = cross, where the covariance S may be singular.

    `sizes` are the standard deviations against which a variance counts as round-off.
    """
    factor = reciprocal(deviations(S) if sizes is None else sizes)
    values, vectors = np.linalg.eigh(rescaled(S, factor))
    inverse = reciprocal(np.where(values > 4 * S.shape[-1] * EPS, values, 0.0))
    vectors = factor[..., :, None] * vectors
    return (cross @ vectors * inverse[..., None, :]) @ vectors.mT
