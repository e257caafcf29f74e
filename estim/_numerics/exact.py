"""Arithmetic without round-off: scaling by powers of two, and products in doubled precision."""

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array

Exponents = NDArray[np.intc]


def exponents(A: Array, axis: int) -> Exponents:
    """Return, along `axis`, the least e with every magnitude below 2**e (0 if all are zero)."""
    return np.frexp(np.abs(A).max(axis=axis, initial=0.0))[1]


def doubled_product(A: Array, B: Array) -> tuple[Array, Array]:
    """Return ``A @ B`` as a sum ``high + low`` with about twice the usual digits.

    Each factor is cut into slices so short that their products, sums included, fit in 53 bits.
    An ordinary matrix product of two leading slices is then exact in any order of summation, and
    needs neither a fused multiply-add nor a wider type. Entries must lie well inside the range of
    float64, and the error is relative to the largest entry of `A` and of each column of `B`.
    """
    bits = (52 - A.shape[1].bit_length()) // 2
    A1, A2, A3 = _slices(A, np.abs(A).max(initial=0.0), bits)
    B1, B2, B3 = _slices(B, np.abs(B).max(axis=0, initial=0.0), bits)
    high, low = two_sum(A1 @ B1, A1 @ B2 + A2 @ B1)
    return high, low + (A1 @ B3 + A2 @ (B2 + B3) + A3 @ B)


def rounder(largest: Array, bits: int) -> Array:
    """Return a number so large that a sum with it keeps only the leading `bits` of `largest`."""
    return np.ldexp(1.5, np.frexp(largest)[1] + 52 - bits)


def leading(A: Array, shift: Array) -> Array:
    """Return the leading bits of A, by adding a `rounder` and taking it off again."""
    first = A + shift
    first -= shift
    return first


def _slices(A: Array, largest: Array, bits: int) -> tuple[Array, Array, Array]:
    """Cut A into its leading `bits`, the next `bits` and the rest."""
    first = leading(A, rounder(largest, bits))
    rest = A - first
    second = leading(rest, rounder(largest, 2 * bits))
    rest -= second
    return first, second, rest


def two_sum(a: Array, b: Array) -> tuple[Array, Array]:
    """Return the rounded sum and exactly what the rounding lost."""
    total = a + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)
