"""Fast path for many rows: the normal equations, corrected with residuals in extra precision.

The Cholesky factor of A'A makes the columns nearly orthonormal, and that of the new columns makes
them so to round-off. One correction, from residuals with about twenty bits to spare, then gives
the digits of the careful solver. The rows are taken in blocks that stay in the processor's cache.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from estim._checks import Array
from estim._numerics.exact import leading, rounder, two_sum
from estim.batch._noise import Noise

_FEWEST, _BLOCK = 16384, 32768  # entries of A
_MOST_CONDITION = 1e3
# Up to this condition number the first factor is already good to a few roundings.
_NEARLY_ORTHOGONAL = 3.0
# Sums of squares within this range have lost nothing to overflow or underflow.
_SMALLEST, _LARGEST = 1e-150, 1e150


class Solution(NamedTuple):
    """The estimate x, the white residual w, a root G of the covariance, and the leverages."""

    x: Array
    w: Array
    G: Array
    leverage: Array


def solve_tall(H: Array, z: Array, noise: Noise) -> Solution | None:
    """Solve a tall, well-conditioned problem with independent noise; return None for any other."""
    count, n = len(noise.M), H.shape[1]
    if noise.correlated or count * n < _FEWEST or count < 8 * n:
        return None
    with np.errstate(all="ignore"):
        A, b = noise.rescale(H), noise.rescale(z[:, None])[:, 0]
        M = noise.M[:, 0]
        white = A * noise.M if noise.known else A
        gram = white.T @ white
        squares = np.append(np.diagonal(gram), b @ b)
    if not ((squares > _SMALLEST) & (squares < _LARGEST)).all():
        return None
    length = np.sqrt(squares[:-1])
    least, most = np.linalg.eigvalsh(gram / length / length[:, None])[[0, -1]]
    if most > _MOST_CONDITION**2 * least:
        return None

    G = _inverse_root(gram)
    if most > _NEARLY_ORTHOGONAL**2 * least:
        turned = (white[rows] @ G for rows in _blocks(A))
        G = G @ _inverse_root(np.sum([Q.T @ Q for Q in turned], axis=0))
    x = G @ (G.T @ ((M * b) @ white))
    r, slope = _residual_and_slope(A, b, M * M, x, length)
    step, leverage = G @ (G.T @ slope), np.empty(count)
    for rows in _blocks(A):
        Q = white[rows] @ G
        leverage[rows] = np.square(Q, out=Q) @ np.ones(n)
        r[rows] -= A[rows] @ step
    # A row that the fit cannot do without needs the careful solver for its leave-one-out residual.
    return Solution(x + step, M * r, G, leverage) if leverage.max() < 0.99 else None


def _blocks(A: Array) -> Iterator[slice]:
    size = max(_BLOCK // A.shape[1], 256)
    return (slice(start, start + size) for start in range(0, len(A), size))


def _inverse_root(gram: Array) -> Array:
    """Return G with G' gram G = I."""
    length = np.sqrt(np.diagonal(gram))
    L = np.linalg.cholesky(gram / length / length[:, None])
    return np.asarray(np.linalg.inv(L.T) / length[:, None])


def _residual_and_slope(
    A: Array, b: Array, weight: Array, x: Array, length: Array
) -> tuple[Array, Array]:
    """Return r = b - A x and A' (weight r), where no column of A is longer than `length`.

    The leading halves of two factors have an exact product: by the inequality of Schwarz no
    partial sum can outgrow 53 bits. Only the small remainders are rounded.
    """
    unit = np.ldexp(1.0, np.frexp(length)[1])
    x1 = leading(x * unit, rounder(np.abs(x) @ unit, 25)) / unit
    r, terms = np.empty(len(b)), []
    # A whole block of shifts spares NumPy a short loop for each row.
    shifts = np.zeros_like(A[next(_blocks(A))]) + rounder(length, 26)
    for rows in _blocks(A):
        A1 = leading(A[rows], shifts[: len(r[rows])])
        A2 = A[rows] - A1
        high, lost = two_sum(b[rows], -(A1 @ x1))
        r[rows], lost = two_sum(high, lost - (A1 @ (x - x1) + A2 @ x))
        w = weight[rows] * r[rows]
        w1 = leading(w, rounder(np.sqrt(w @ w), 25))
        terms += [w1 @ A1, (w - w1 + weight[rows] * lost) @ A1 + w @ A2]
    return r, np.array([math.fsum(column) for column in np.transpose(terms).tolist()])
