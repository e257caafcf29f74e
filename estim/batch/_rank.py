"""What to do when columns depend on each other: choose a basis among them, and say so."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array
from estim._numerics.rank import Columns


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
