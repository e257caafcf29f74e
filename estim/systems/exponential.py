"""The matrix exponential, by a Taylor series on a short step and repeated squaring."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_square
from estim._numerics.linalg import diagonal


def matrix_exponential(A: ArrayLike) -> Array:
    """Return exp(A) = I + A + A^2/2 + ..., for one (n, n) matrix or a stack of them.

    Its accuracy does not depend on the units of the states, and slow motions keep their digits
    beside fast ones.

    Examples
    --------
    >>> matrix_exponential([[0, 2], [0, 0]])
    array([[1., 2.],
           [0., 1.]])
    """
    A = as_square("A", A, stack=True)
    s = halvings(A)
    with np.errstate(over="ignore", invalid="ignore"):
        *_, result = squares(series(A * 0.5**s), s)
    return finite("exp(A)", result)


def halvings(A: Array) -> int:
    """Return how often A must be halved for its series to converge fast, in any units."""
    rate = np.abs(np.linalg.eigvals(np.abs(A))).max()
    return int(np.ceil(np.log2(2 * rate))) if rate > 0.5 else 0


def series(A: Array) -> Array:
    """Return exp(A) - I for a small A."""
    total = np.zeros(A.shape)
    # A chain through all n states first shows in the term of order n - 1.
    for order in range(A.shape[-1] + 15, 0, -1):
        total = (A + A @ total) / order
    return total


def squares(E: Array, count: int) -> Iterator[Array]:
    """Yield I + E, then its square, and so on, `count` times.

    A diagonal entry is held as its difference from 1 for as long as it stays near 1, since
    rounding 1 + 1e-9 and then squaring thirty times would cost nine digits.
    """
    identity = np.eye(E.shape[-1])
    ones = np.ones(E.shape[:-1])[..., None]
    yield E + identity
    for _ in range(count):
        E = ones * E + E * ones.mT + E @ E
        leaving = ones * (np.abs(diagonal(E)) > 0.5)[..., None]
        E, ones = E + leaving * identity, ones - leaving
        yield E + ones * identity


def finite(name: str, value: Array) -> Array:
    """Return `value` unless it has overflowed."""
    if not np.isfinite(value).all():
        raise ValueError(f"{name} overflows: the system grows too much over so long a step")
    return value
