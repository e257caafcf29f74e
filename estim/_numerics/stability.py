"""Whether the roots of a polynomial in the delay operator lie inside the unit circle."""

from collections.abc import Iterator
from fractions import Fraction
from typing import TypeVar

import numpy as np

from estim._checks import Array

Number = TypeVar("Number", float, Fraction)

# Once the test has divided by less than this, round-off could decide it, and it is made exactly.
_DOUBTFUL = 1e-6
# A start is kept this far inside the unit circle, where its filters settle in a usable time.
_LARGEST_ROOT = 0.999


def reflections(c: list[Number]) -> Iterator[Number]:
    """Yield the reflection coefficients of 1 + c_1 q^-1 + ..., the last first."""
    while c:
        c, k = c[:-1], c[-1]
        yield k
        c = [(x - k * mirror) / (1 - k * k) for x, mirror in zip(c, c[::-1], strict=True)]


def is_stable(coefficients: Array) -> bool:
    """Tell whether 1 + c_1 q^-1 + ... has all its roots inside the unit circle (Schur's test)."""
    c, shrinkage = coefficients.tolist(), 1.0
    for k in reflections(c):
        shrinkage *= 1 - k * k
        if abs(shrinkage) < _DOUBTFUL:
            return all(abs(x) < 1 for x in reflections([Fraction(x) for x in c]))
        if not abs(k) < 1:
            return False
    return True


def stabilised(coefficients: Array) -> Array:
    """Reflect the roots that lie outside the unit circle, which keeps the shape of a spectrum."""
    if is_stable(coefficients):
        return coefficients
    roots = np.roots(np.concatenate([[1.0], coefficients]))
    size = np.abs(roots)
    outside = size > _LARGEST_ROOT
    roots[outside] *= np.minimum(1 / size[outside], _LARGEST_ROOT) / size[outside]
    return np.asarray(np.poly(roots).real[1:], np.float64)
