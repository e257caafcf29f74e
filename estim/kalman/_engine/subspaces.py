"""Subspaces of the states, carried through transitions and cut down by measurements.

No decision here compares a number with a threshold that has units. A sum is zero when its terms
cancel, and pivots are chosen by how strongly the measurements feel each state.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from estim._checks import EPS, Array, Mask
from estim._numerics.linalg import reciprocal, visibility

Index = NDArray[np.intp]

# A sum this much smaller than its terms is what round-off has left of a zero. The loose figure
# leaves room for errors that build up; the tight one is for models whose true sums are faint.
LOOSE, TIGHT = 1e-11, 8 * EPS
_FAINT = 1e-6
# An entry of F or H this much smaller than its neighbours is a zero too, such as cos(pi / 2).
_NEGLIGIBLE = 1e-14


@dataclass(frozen=True, eq=False)
class Subspace:
    """A subspace, given by a basis whose rows `pivots` form the identity."""

    basis: Array
    pivots: Index

    @classmethod
    def of_states(cls, states: Mask) -> "Subspace":
        """Return the subspace in which the marked states vary freely."""
        return _spanned_by(tuple(states.tolist()))

    def __len__(self) -> int:
        return len(self.pivots)

    @cached_property
    def states(self) -> Mask:
        """Which states have a part in the subspace."""
        return np.asarray(self.basis.any(axis=1))

    @cached_property
    def others(self) -> Mask:
        """Which states are not pivots."""
        return np.bincount(self.pivots, minlength=len(self.basis)) == 0

    @cached_property
    def projector(self) -> Array:
        """The map that moves a state along the subspace until its pivots are zero."""
        identity = np.eye(len(self.basis))
        return identity - self.basis @ identity[self.pivots]


@lru_cache(maxsize=32)
def _spanned_by(states: tuple[bool, ...]) -> Subspace:
    """Equal subspaces are one object, by which a cache knows the question again."""
    return Subspace(np.eye(len(states))[:, list(states)], np.flatnonzero(states))


@dataclass(frozen=True, eq=False)
class Split:
    """What a measurement H x does to a subspace.

    `rest` is the part that it does not see, which has the basis columns `kept`. `gain` takes H x
    back to x, but for that part. `seeing` marks the components that see any of the subspace.
    """

    gain: Array
    seeing: Mask
    rest: Subspace
    kept: Mask


class Geometry:
    """Elimination for the states of one model, given by stacks of its F and H.

    `faint` becomes true once a sum that counted as nonzero has come close to cancelling, and
    `dropped` once H x has been taken for zero without being so.
    """

    def __init__(self, F: Array, H: Array, tolerance: float = LOOSE) -> None:
        early = 2 * F.shape[-1] + 2
        overall = visibility(F, H)
        at_first = visibility(F[:early], H[:early]) if max(len(F), len(H)) > early else overall
        self.weight = np.where(at_first > 0, at_first, overall)
        self._units = reciprocal(np.stack([self.weight, overall]))
        self._tolerance, self.faint, self.dropped = tolerance, False, False
        self._changing = len(H) > 1

    def product(self, A: Array, B: Array) -> Array:
        """Return A B, with exact zeros where the terms cancel."""
        return self._cleaned(A @ B, np.abs(A) @ np.abs(B))

    def span(self, columns: Array, weight: Array | None = None) -> tuple[Subspace, float]:
        """Reduce columns to a basis by Gauss-Jordan elimination; give the log of their volume."""
        weight = self.weight if weight is None else weight
        A, terms, kept, pivots, volume = columns.copy(), np.abs(columns), [], [], 0.0
        for j in range(A.shape[1]):
            size = np.abs(A[:, j])
            if not size.any():
                continue
            i = np.argmax(size * weight if (size * weight).any() else size)
            column = A[:, j] / A[i, j]
            self._eliminate(A, terms, column, i)
            A[:, j], terms[:, j] = column, np.abs(column)
            kept.append(j)
            pivots.append(i)
            volume += float(np.log(size[i]))
        return Subspace(A[:, kept], np.array(pivots, dtype=np.intp)), volume

    def move(self, space: Subspace, F: Array) -> tuple[Subspace, float]:
        """Carry a subspace through a transition; give the log of the growth of its volume."""
        F, A = self._tidy(F), space.basis
        moved = self.product(F, A)
        within = moved[space.pivots]
        if not self.product(np.hstack([F, -A]), np.vstack([A, within])).any():
            # F keeps the subspace. Keep its basis too, or round-off would grow as in a power
            # iteration until a direction that can never be seen appeared to be measured.
            inner, volume = self.span(within, self.weight[space.pivots])
            if len(inner) == len(space):
                return space, volume
        return self.span(moved)

    def split(self, space: Subspace, H: Array, *, transition: bool = False) -> Split:
        """Split a subspace by H x; with `transition`, H is an F and measures the next state."""
        felt = self.weight if transition else reciprocal((np.abs(H) * self._units[0]).max(axis=1))
        H, A = self._tidy(H), space.basis
        (m, n), d = H.shape, len(space)
        G, terms = H @ A, np.abs(H) @ np.abs(A)
        exact, G = G, self._cleaned(G, terms)
        self.dropped |= bool((exact != G).any())
        # Rows that change are data, in which even a difference in the last digits may be meant.
        self.faint |= self._changing and bool((np.abs(G - exact) > 16 * TIGHT * terms).any())
        gain, mixing = np.zeros((n, m)), np.eye(m)
        seeing, kept = np.asarray(G.any(axis=1)), np.ones(d, bool)
        while G.any():
            column_weight = reciprocal((np.abs(A) * self.weight[:, None]).max(axis=0))
            score = np.abs(G) * felt[:, None] * column_weight
            i, j = divmod(int(np.argmax(score if score.any() else np.abs(G))), d)
            a, g = A[:, j] / G[i, j], G[:, j] / G[i, j]
            gain = self._difference(gain, -np.outer(a, mixing[i]))
            mixing = self._difference(mixing, np.outer(g, mixing[i]))
            A = self._difference(A, np.outer(a, G[i]))
            self._eliminate(G, terms, g, i)
            G[:, j], A[:, j], kept[j] = 0.0, 0.0, False
        rest = space if kept.all() else Subspace(A[:, kept], space.pivots[kept])
        return Split(gain, seeing, rest, kept)

    def _eliminate(self, A: Array, terms: Array, multiples: Array, i: int | np.intp) -> None:
        """Subtract multiples of row i in place; `terms` is the largest term of each entry yet."""
        at = np.ix_(np.flatnonzero(multiples), np.flatnonzero(A[i]))
        multiples, row = multiples[at[0]], at[1]
        terms[at] = largest = np.maximum(terms[at], np.abs(multiples) * terms[i, row])
        A[at] = self._cleaned(A[at] - multiples * A[i, row], 2 * largest)

    def _difference(self, A: Array, B: Array) -> Array:
        return self._cleaned(A - B, np.abs(A) + np.abs(B))

    def _cleaned(self, sums: Array, terms: Array) -> Array:
        size = np.abs(sums)
        real = size > self._tolerance * terms
        self.faint = self.faint or bool((real & (size < _FAINT * terms)).any())
        return np.where(real, sums, 0.0)

    def _tidy(self, M: Array) -> Array:
        size = np.abs(M) * self._units[:, None, :]
        small = (size < _NEGLIGIBLE * size.max(axis=-1, keepdims=True)).all(axis=0)
        return np.where(small & (self.weight > 0), 0.0, M)


def partition(labels: NDArray[np.generic]) -> Iterator[Index]:
    """Yield the positions that share a label, for each distinct label or row of labels."""
    if (labels == labels[0]).all():
        yield np.arange(len(labels))
        return
    codes = np.unique(labels, axis=0, return_inverse=True)[1].ravel()
    for code in range(codes.max() + 1):
        yield np.flatnonzero(codes == code)
