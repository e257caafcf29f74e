"""The few numerical functions that formulas need and NumPy lacks."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def is_symmetric(*matrices: Array) -> bool:
    """Whether each matrix equals its transpose up to round-off."""
    return all(abs(A - A.T).max() <= 1e-8 * max(abs(A).max(), 1.0) for A in matrices)


def symmetric(A: Array) -> Array:
    """`A`, which must be symmetric."""
    if not is_symmetric(A):
        raise ValueError("the matrix is not symmetric")
    return (A + A.T) / 2


def sqrtm(A: Array) -> Array:
    """The symmetric square root of a positive semidefinite matrix."""
    values, V = np.linalg.eigh(symmetric(A))
    if values[0] < -1e-9 * abs(values[-1]):
        raise ValueError("the matrix is not positive semidefinite")
    return V * np.sqrt(np.where(values > 1e-14 * values[-1], values, 0)) @ V.T


def expm(A: Array) -> Array:
    """The matrix exponential, by scaling, a Taylor series and squaring."""
    halvings = max(0, math.frexp(abs(A).sum(axis=1).max())[1] + 1)
    B = A / 2.0**halvings
    E = identity = np.eye(len(A))
    for order in range(14, 0, -1):
        E = identity + B @ E / order
    for _ in range(halvings):
        E = E @ E
    return E


def real_eigenvalues(A: Array) -> Array:
    """The eigenvalues of a matrix, which must all be real."""
    values = np.linalg.eigvals(A)
    if abs(values.imag).max() > 1e-7 * abs(values).max():
        raise ValueError("the eigenvalues are complex")
    return np.asarray(values.real, dtype=float)


def whole(value: float) -> int:
    """`value`, which must be a whole number of moderate size."""
    if abs(value - round(value)) > 1e-6 or abs(value) > 170:
        raise ValueError("not a small whole number")
    return round(value)


def binomial(top: float, count: float) -> float:
    """The binomial coefficient, for any real `top`."""
    k = whole(count)
    return math.prod([(top - j) / (j + 1) for j in range(k)], start=1.0) if k >= 0 else 0.0


def block_diagonal(blocks: list[Any]) -> Array:
    """The matrix with equally shaped `blocks` along its diagonal."""
    places = np.eye(len(blocks))
    return np.sum([np.kron(np.diag(e), B) for e, B in zip(places, blocks, strict=True)], axis=0)


def derivative(f: Callable[[Any], Any], x: Any, step: float = 1e-3) -> Any:
    """The derivative of `f` at `x` by central differences of fourth order.

    That of a scalar has the shape of `x`; that of a column by a column is the Jacobian.
    """
    h = step * min(1.0, max(0.05, float(np.max(np.abs(x)))))

    def along(d: Any) -> Any:
        return (8 * (f(x + d) - f(x - d)) - (f(x + 2 * d) - f(x - 2 * d))) / (12 * h)

    if np.ndim(x) == 0:
        return along(h)
    slopes = [along(d.reshape(x.shape)) for d in h * np.eye(x.size)]
    return np.hstack(slopes) if np.ndim(slopes[0]) else np.reshape(slopes, x.shape)


@cache
def _gauss_legendre(count: int) -> list[tuple[float, float]]:
    """Nodes and weights on (0, 1), from the eigenvectors of the Jacobi matrix."""
    k = np.arange(1.0, count)
    nodes, V = np.linalg.eigh(np.diag(k / np.sqrt(4 * k * k - 1), -1))
    return list(zip(((nodes + 1) / 2).tolist(), (V[0] ** 2).tolist(), strict=True))


def integral(f: Callable[[float], Any], a: float, b: float, nodes: int = 24) -> Any:
    """The integral of `f` from `a` to `b` by Gauss-Legendre quadrature."""
    return (b - a) * sum(w * f(a + (b - a) * t) for t, w in _gauss_legendre(nodes))
