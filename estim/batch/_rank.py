"""Which columns of a matrix are independent, decided without regard to their units."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from estim._checks import EPS, Array
from estim.batch._exact import Exponents, exponents

# The tolerance stops growing at this many rows, so that more data never cost a rank.
_MOST_ROUNDINGS = 4096


class RankDeficiencyWarning(UserWarning):
    """The data do not determine every unknown, so the minimum-norm answer was returned.

    Examples
    --------
    >>> import warnings
    >>> from estim import least_squares
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", RankDeficiencyWarning)
    ...     least_squares([[1, 1], [1, 1]], [1, 3]).x
    array([1., 1.])
    """


def warn_if_deficient(subject: str, rank: int, unknowns: int) -> None:
    """Warn on behalf of the public function that calls this one."""
    if rank < unknowns:
        message = (
            f"{subject} has rank {rank} but there are {unknowns} unknowns: many answers fit "
            "equally well, and the one of minimum norm is returned"
        )
        warnings.warn(message, RankDeficiencyWarning, stacklevel=3)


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


@dataclass(frozen=True, eq=False)
class Basis:
    """Independent columns of H and the way they make up all: ``H = H[:, chosen] @ mix``."""

    chosen: NDArray[np.intp]
    mix: Array

    def shortest(self) -> Array:
        """Return the map from coefficients of the chosen columns to the shortest equivalent x."""
        # Pivoting keeps `mix` small and it contains the identity, so this system is benign.
        return np.asarray(np.linalg.solve(self.mix @ self.mix.T, self.mix).T, np.float64)


def choose_basis(columns: Columns) -> Basis:
    """Pick `rank` columns by Gram-Schmidt, always the one that adds most in the caller's units.

    A column whose remainder is round-off takes no share of later ones. Otherwise the dust of a
    large column would pass for a multiple of a small one, and spoil the minimum-norm answer.
    """
    rank, n = columns.rank, len(columns.length)
    if rank == n:
        return Basis(np.arange(n), np.eye(n))
    rest = columns.s[:rank, None] * columns.Vt[:rank] * columns.A.any(axis=0)
    log_size = columns.exponent + np.log2(columns.length)
    chosen, mix = np.zeros(rank, np.intp), np.zeros((rank, n))
    for k in range(rank):
        left = np.linalg.norm(rest, axis=0)
        clearance = left / np.sqrt(1 + np.sum(mix**2, axis=0))
        live = clearance >= min(columns.tolerance, clearance.max())
        pivot = np.flatnonzero(live)[np.argmax(np.log2(left[live]) + log_size[live])]
        share = np.where(live, rest[:, pivot] @ rest / left[pivot] ** 2, 0.0)
        share[pivot] = 1.0
        rest -= np.outer(rest[:, pivot], share)
        mix -= np.outer(mix[:, pivot], share)
        chosen[k], mix[k] = pivot, share
    mix *= columns.length / columns.length[chosen, None]
    return Basis(chosen, np.ldexp(mix, columns.exponent - columns.exponent[chosen, None]))
