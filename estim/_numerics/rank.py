"""The rank of a matrix, decided without regard to the units of its columns."""

from dataclasses import dataclass

import numpy as np

from estim._checks import EPS, Array
from estim._numerics.exact import Exponents, exponents

# The tolerance stops growing at this many rows, so that more data never cost a rank.
_MOST_ROUNDINGS = 4096


@dataclass(frozen=True, eq=False)
class Columns:
    """A matrix as A * 2**exponent, with the SVD ``A / length = U diag(s) Vt`` of unit columns."""

    A: Array
    exponent: Exponents
    length: Array
    U: Array
    s: Array
    Vt: Array

    @property
    def tolerance(self) -> float:
        """The size below which a singular value is round-off."""
        roundings = min(max(*self.A.shape, 32), _MOST_ROUNDINGS)
        return roundings * EPS * float(self.s.max(initial=0.0))

    @property
    def rank(self) -> int:
        return int(np.count_nonzero(self.s > self.tolerance))


def decompose(H: Array) -> Columns:
    """Bring the columns of H to unit length and take their singular value decomposition."""
    exponent = exponents(H, axis=0)
    A = np.ldexp(H, -exponent)
    length = np.sqrt(np.einsum("ij,ij->j", A, A))
    length[length == 0] = 1.0
    unit = A / length
    U, s, Vt = np.linalg.svd(unit, full_matrices=False)
    if len(A) > _MOST_ROUNDINGS and s.size and s[-1] < len(A) * EPS * s[0]:
        # Long sums may have blurred a zero. Once turned, it is a column that is small by itself.
        U, s, turn = np.linalg.svd(unit @ Vt.T, full_matrices=False)
        Vt = turn @ Vt
    return Columns(A, exponent, length, U, s, Vt)
