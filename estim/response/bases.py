"""Banks of orthonormal filters, which sum up a long past in a few numbers.

A bank is named by its poles. Those at zero make a plain delay line, a repeated real pole makes
Laguerre's filters, and complex ones make Kautz's. Together the filters span every response that has
these poles, however long it lasts.
"""

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array
from estim.response.filters import divide, multiply

Roots = NDArray[np.inexact]


def filter_bank(poles: Roots, signal: Array) -> Array:
    """Pass the columns of `signal` (N, c) through the bank, from rest; return (N, poles c).

    Complex poles come in conjugate pairs. Each section hands an all-pass copy on to the next.
    """
    outputs = []
    for pole in poles[poles.imag >= 0]:
        a = np.array([1, -2 * pole.real, abs(pole) ** 2] if pole.imag else [1, -pole.real])
        inner, gain = divide(a, signal), np.sqrt(1 - abs(pole) ** 2)
        if pole.imag:
            for sign in (1.0, -1.0):
                taps = np.array([1, sign]) * gain * abs(1 - sign * pole) / np.sqrt(2)
                outputs.append(multiply(taps, inner))
        else:
            outputs.append(gain * inner)
        signal = multiply(a[::-1], inner)
    return np.hstack(outputs)


def column_poles(poles: Roots) -> Roots:
    """Return the pole of each of a bank's outputs, in their order."""
    sections = poles[poles.imag >= 0]
    return np.repeat(sections, 1 + (sections.imag > 0))


def pole_ladder(first: float, end: float, ratio: float = 2.0) -> Array:
    """Return real poles whose time constants change by `ratio`, from `first` to short of `end`."""
    return np.exp(-np.exp(-np.arange(np.log(first), np.log(max(end, 1e-9)), np.log(ratio))))


def settling_within(poles: Roots, longest: float) -> Roots:
    """Reflect unstable poles, and draw in any whose time constant is above `longest`."""
    size = np.maximum(np.abs(poles), 1e-100)
    return poles / size * np.minimum(np.minimum(size, 1 / size), np.exp(-1 / longest))
