"""Linear algebra on stacks of covariances, in ways that do not depend on the units."""

import numpy as np

from estim._checks import EPS, Array, Matrix


def symmetric(P: Matrix) -> Array:
    """Return the symmetric part of P."""
    return np.multiply(0.5, P + P.mT)


def diagonal(P: Array) -> Array:
    """Return the diagonal of each matrix in a stack."""
    return np.diagonal(P, axis1=-2, axis2=-1)


def deviations(P: Array) -> Array:
    """Return the standard deviations; a variance that round-off made negative counts as zero."""
    return np.sqrt(np.maximum(diagonal(P), 0.0))


def nonnegative(P: Array) -> Array:
    """Return P with zeros for each variance that a rounding took below zero, and its covariances.

    This is for a P of one subtraction, whose error cannot exceed the rounding of its terms.
    """
    known = diagonal(P) < 0
    return np.where(known[..., :, None] | known[..., None, :], 0.0, P)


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


def times(A: Array, x: Array) -> Array:
    """Return A x for stacks of matrices and vectors."""
    return (A @ x[..., None])[..., 0]


def lengths(L: Array) -> Array:
    """Return the length of each row: the standard deviations, if L is a root of a covariance."""
    return np.sqrt((L * L).sum(axis=-1))


def spread(A: Array, sizes: Array) -> Array:
    """Return |A| sizes: how large each component of A x can be, were nothing to cancel."""
    return (np.abs(A) @ sizes[..., None])[..., 0]


def solve_lower(L: Array, B: Array) -> Array:
    """Solve L X = B for lower triangular L by substitution."""
    X = np.zeros(np.broadcast_shapes((*L.shape[:-1], 1), B.shape))
    for i in range(L.shape[-1]):
        known = (L[..., i, :i, None] * X[..., :i, :]).sum(axis=-2)
        X[..., i, :] = (B[..., i, :] - known) / L[..., i, i, None]
    return X


def substitute(L: Array, B: Array) -> Array:
    """Solve L X = B for a lower triangular L, in one call to LAPACK."""
    # Reversed, the triangle is an upper one, which is solved without exchanging rows.
    X = np.linalg.solve(L[..., ::-1, ::-1], B[..., ::-1, :])
    return np.asarray(X[..., ::-1, :], np.float64)


def block_diagonal(*blocks: Array) -> Array:
    """Put square matrices along a diagonal."""
    size = sum(len(block) for block in blocks)
    matrix, i = np.zeros((size, size)), 0
    for block in blocks:
        matrix[i : i + len(block), i : i + len(block)] = block
        i += len(block)
    return matrix


def regress(cross: Array, S: Array, sizes: Array | None = None) -> Array:
    """Return a gain K with K S = cross, where the covariance S may be singular.

    `sizes` are the standard deviations against which a variance counts as round-off.
    """
    factor = reciprocal(deviations(S) if sizes is None else sizes)
    values, vectors = np.linalg.eigh(rescaled(S, factor))
    inverse = reciprocal(np.where(values > 4 * S.shape[-1] * EPS, values, 0.0))
    vectors = factor[..., :, None] * vectors
    return (cross @ vectors * inverse[..., None, :]) @ vectors.mT


def visibility(F: Array, H: Array) -> Array:
    """Return how strongly the measurements feel one unit of each state; zero for never."""
    F, H = np.abs(F).max(axis=0), np.abs(H).max(axis=(0, 1))
    F = F / max(1.0, np.abs(np.linalg.eigvals(F)).max())
    for _ in range(len(F) - 1):
        H = np.maximum(H, (H[:, None] * F).max(axis=0))
    return H
