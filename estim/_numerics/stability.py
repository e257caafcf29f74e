"""Whether the roots of a polynomial in the delay operator lie inside the unit circle."""

import numpy as np

from estim._checks import Array

# A start is kept this far inside the unit circle, where its filters settle in a usable time.
_LARGEST_ROOT = 0.999


def is_stable(coefficients: Array) -> bool:
    """Tell whether 1 + c_1 q^-1 + ... has all its roots inside the unit circle (Schur's test)."""
    c = coefficients.tolist()
    while c:
        k = c.pop()
        if not abs(k) < 1:
            return False
        c = [(x - k * mirror) / (1 - k * k) for x, mirror in zip(c, c[::-1], strict=True)]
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
