"""From stacks of triangles [U | d] to ranks and solutions."""

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array

Ranks = NDArray[np.intp]

# A column this small cannot be told from zero: its variance would overflow.
_UNSEEN = 1e-140
# How far an estimate of the smallest singular value must clear the tolerance to be believed.
_MARGIN = 1e4


def back_substitute(U: Array, d: Array) -> Array:
    """Solve U x = d from the last row up, in O(n^2) operations for each column of d."""
    # With the stack along the last axis, each operation runs over long rows of numbers.
    U, x = U.transpose(1, 2, 0).copy(), d.transpose(1, 2, 0).copy()
    for i in reversed(range(len(U))):
        x[i] = (x[i] - np.einsum("jk,jck->ck", U[i, i + 1 :], x[i + 1 :])) / U[i, i]
    return x.transpose(2, 0, 1).copy()


def numerical_rank(U: Array, tolerance: Array) -> Ranks:
    """The rank of each triangle, whatever the units of its columns.

    One back substitution shows most triangles to be far from singular. The others get an SVD.
    """
    count, n, _ = U.shape
    unit, _ = _equilibrate(U)
    probe = np.broadcast_to(np.cos(np.arange(1.0, n + 1) ** 2)[:, None], (count, n, 1))
    growth = np.abs(back_substitute(unit, probe)).max(axis=(1, 2), initial=0.0)
    pivot = np.diagonal(unit, axis1=1, axis2=2).min(axis=1, initial=1.0)
    doubtful = ~(np.minimum(pivot, 1 / growth) > _MARGIN * tolerance)
    rank = np.full(count, n, dtype=np.intp)
    if doubtful.any():
        s = np.linalg.svd(unit[doubtful], compute_uv=False)
        rank[doubtful] = (s > tolerance[doubtful, None] * s[:, :1]).sum(axis=1)
    return rank


def solve_triangles(U: Array, d: Array, rank: Ranks) -> Array:
    """The least-squares solution of each U x = d; the shortest one where the rank is short."""
    x = back_substitute(U, d)
    for r in set(rank[rank < U.shape[1]].tolist()):
        same = rank == r
        x[same] = _shortest(U[same], d[same], r) if r else 0.0
    return x


def _equilibrate(U: Array) -> tuple[Array, Array]:
    scale = np.abs(U).max(axis=1, keepdims=True, initial=0.0)
    scale[scale < _UNSEEN] = 0.0
    return U / np.where(scale > 0, scale, np.inf), scale


def _shortest(U: Array, d: Array, rank: int) -> Array:
    """Keep `rank` independent equations M' x = c, and take their solution in the range of M."""
    unit, scale = _equilibrate(U)
    left, s, right = np.linalg.svd(unit)
    c = left[:, :, :rank].mT @ d / s[:, :rank, None]
    M = (right[:, :rank] * scale).mT
    # Householder's QR keeps the digits of small rows only if the large ones come first.
    order = np.argsort(-scale.mT, axis=1)
    Q, T = np.linalg.qr(np.take_along_axis(M, order, axis=1))
    y = back_substitute(T.mT[:, ::-1, ::-1], c[:, ::-1])[:, ::-1]
    return np.take_along_axis(Q @ y, np.argsort(order, axis=1), axis=1)
