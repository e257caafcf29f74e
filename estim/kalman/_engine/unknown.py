"""The directions of the state about which nothing is known yet.

An exactly diffuse state is x = mean + A d + e, where e has a finite covariance and d has no
distribution at all. This module follows the columns of A. They depend on F, H and the gaps, and
on neither the noise nor the data.

No decision here compares a number with a threshold that has units. A sum is zero when its terms
cancel, and pivots are chosen by how strongly the measurements feel each state.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array, Mask
from estim._numerics.linalg import deviations, reciprocal, regress, spread, visibility

Index = NDArray[np.intp]

# A sum this much smaller than its terms is what round-off has left of a zero.
_CANCELLED = 1e-11
# An entry of F or H this much smaller than its neighbours is a zero too, such as cos(pi / 2).
_NEGLIGIBLE = 1e-14


def product(A: Array, B: Array) -> Array:
    """Return A B, with exact zeros where the terms cancel."""
    C = A @ B
    return np.where(np.abs(C) > _CANCELLED * (np.abs(A) @ np.abs(B)), C, 0.0)


def _difference(A: Array, B: Array) -> Array:
    C = A - B
    return np.where(np.abs(C) > _CANCELLED * (np.abs(A) + np.abs(B)), C, 0.0)


def partition(labels: NDArray[np.generic]) -> Iterator[Index]:
    """Yield the positions that share a label, for each distinct label or row of labels."""
    if (labels == labels[0]).all():
        yield np.arange(len(labels))
        return
    codes = np.unique(labels, axis=0, return_inverse=True)[1].ravel()
    for code in range(codes.max() + 1):
        yield np.flatnonzero(codes == code)


@dataclass(frozen=True, eq=False)
class Unknown:
    """A subspace, given by a basis whose rows `pivots` form the identity."""

    basis: Array
    pivots: Index

    @classmethod
    def of_states(cls, states: Mask) -> "Unknown":
        """Return the subspace in which the marked states vary freely."""
        return _spanned_by(tuple(states.tolist()))

    @cached_property
    def states(self) -> Mask:
        """Which states have a part in an unknown direction."""
        return np.asarray(self.basis.any(axis=1))

    @cached_property
    def projector(self) -> Array:
        """The map that removes from a state the part that means nothing."""
        identity = np.eye(len(self.basis))
        return identity - self.basis @ identity[self.pivots]


@lru_cache(maxsize=32)
def _spanned_by(states: tuple[bool, ...]) -> Unknown:
    """Equal subspaces are one object, by which a `Geometry` knows the question again."""
    return Unknown(np.eye(len(states))[:, list(states)], np.flatnonzero(states))


@dataclass(frozen=True, eq=False)
class Move:
    """The unknown directions after a transition: the columns kept, and the log of their growth."""

    unknown: Unknown
    kept: Index
    growth: Array


@dataclass(frozen=True, eq=False)
class Split:
    """A measurement, split into the part spent on unknown directions and the ordinary rest.

    `gain` fixes the directions that the measurement reveals. The rows of `contrasts` combine the
    components so that nothing unknown is left in them; those of `spent` components are zero.
    """

    gain: Array
    contrasts: Array
    spent: Mask
    blind: Mask  # components whose prediction involves an unknown direction
    rest: Unknown
    kept: Mask  # columns of the old basis that stay unknown
    log_pivots: float

    def best_gain(self, P: Array, H: Array, R: Array) -> tuple[Array, Array]:
        """Return the limit of the Kalman gain, and the covariance of the contrasts."""
        K, T = self.gain, self.contrasts
        TH = product(T, H)
        S = TH @ P @ TH.mT + T @ R @ T.T
        cross = (np.eye(len(K)) - K @ H) @ P @ TH.mT - K @ R @ T.T
        sizes = spread(TH, deviations(P)) + spread(T, deviations(R))
        return K + regress(cross, S, sizes) @ T, S


class Geometry:
    """Moves and splits of unknown subspaces for one model. Repeated questions cost nothing."""

    def __init__(self, F: Array, H: Array) -> None:
        early = 2 * F.shape[-1] + 2
        overall, at_first = visibility(F, H), visibility(F[:early], H[:early])
        self._weight = np.where(at_first > 0, at_first, overall)
        self._units = reciprocal(np.stack([self._weight, overall]))
        self._moves: dict[tuple[Unknown, bytes], Move] = {}
        self._splits: dict[tuple[Unknown, bytes, bool], Split] = {}

    def trim(self) -> None:
        """Drop the stored answers if they have become many."""
        if len(self._moves) + len(self._splits) > 500:
            self._moves, self._splits = {}, {}

    def span(self, columns: Array, weight: Array | None = None) -> Move:
        """Reduce columns to a basis by Gauss-Jordan elimination, dropping dependent ones."""
        weight = self._weight if weight is None else weight
        A, kept, pivots, growth = columns.copy(), [], [], []
        for j in range(A.shape[1]):
            size = np.abs(A[:, j])
            if not size.any():
                continue
            i = np.argmax(size * weight if (size * weight).any() else size)
            column = A[:, j] / A[i, j]
            A = _difference(A, np.outer(column, A[i]))
            A[:, j] = column
            kept.append(j)
            pivots.append(i)
            growth.append(np.log(size[i]))
        unknown = Unknown(A[:, kept], np.array(pivots, dtype=np.intp))
        return Move(unknown, np.array(kept, dtype=np.intp), np.array(growth))

    def move(self, unknown: Unknown, F: Array) -> Move:
        """Carry the unknown directions through a transition."""
        key = (unknown, F.tobytes())
        move = self._moves.get(key)
        if move is None:
            move = self._moves[key] = self._move(unknown, self._tidy(F))
        return move

    def split(self, unknown: Unknown, H: Array, *, transition: bool = False) -> Split:
        """Split a measurement H x; with `transition`, H is an F and measures the next state."""
        key = (unknown, H.tobytes(), transition)
        split = self._splits.get(key)
        if split is None:
            felt = reciprocal((np.abs(H) * self._units[0]).max(axis=1))
            weight = self._weight if transition else felt
            split = self._splits[key] = self._split(unknown, self._tidy(H), weight)
        return split

    def _tidy(self, M: Array) -> Array:
        size = np.abs(M) * self._units[:, None, :]
        small = (size < _NEGLIGIBLE * size.max(axis=-1, keepdims=True)).all(axis=0)
        return np.where(small & (self._weight > 0), 0.0, M)

    def _move(self, unknown: Unknown, F: Array) -> Move:
        A = unknown.basis
        moved = product(F, A)
        within = moved[unknown.pivots]
        if product(np.hstack([F, -A]), np.vstack([A, within])).any():
            return self.span(moved)
        # F keeps the subspace. Keep its basis too, or round-off would grow as in a power
        # iteration until a direction that can never be seen appeared to be measured.
        inner = self.span(within, self._weight[unknown.pivots])
        if len(inner.kept) < A.shape[1]:
            return self.span(moved)
        return Move(unknown, inner.kept, inner.growth)

    def _split(self, unknown: Unknown, H: Array, row_weight: Array) -> Split:
        A, G = unknown.basis, product(H, unknown.basis)
        (m, n), d = H.shape, A.shape[1]
        K, T, log_pivots = np.zeros((n, m)), np.eye(m), 0.0
        blind, spent, kept = np.asarray(G.any(axis=1)), np.zeros(m, bool), np.ones(d, bool)
        while G.any():
            column_weight = reciprocal((np.abs(A) * self._weight[:, None]).max(axis=0))
            score = np.abs(G) * row_weight[:, None] * column_weight
            i, j = divmod(int(np.argmax(score if score.any() else np.abs(G))), d)
            a, g = A[:, j] / G[i, j], G[:, j] / G[i, j]
            log_pivots += float(np.log(abs(G[i, j])))
            K = _difference(K, -np.outer(a, T[i]))
            A = _difference(A, np.outer(a, G[i]))
            T = _difference(T, np.outer(g, T[i]))
            G = _difference(G, np.outer(g, G[i]))
            spent[i], kept[j] = True, False
        rest = unknown if kept.all() else Unknown(A[:, kept], unknown.pivots[kept])
        return Split(K, T, spent, blind, rest, kept, log_pivots)


def geometry_of(F: Array, H: Array) -> Geometry:
    """Return the geometry of a model's F and H.

    That of a constant model is kept, since fitting Q and R asks the same questions in every pass.
    """
    if F.ndim == H.ndim == 2:
        geometry = _constant_geometry(F.tobytes(), H.tobytes(), len(F))
        geometry.trim()
        return geometry
    return Geometry(F.reshape(-1, *F.shape[-2:]), H.reshape(-1, *H.shape[-2:]))


@lru_cache(maxsize=4)
def _constant_geometry(F: bytes, H: bytes, n: int) -> Geometry:
    return Geometry(np.frombuffer(F).reshape(1, n, n), np.frombuffer(H).reshape(1, -1, n))


def hide_mean(x: Array, unknown: Mask) -> Array:
    """Return x with NaN for the components that are unknown."""
    steps = _steps_with(unknown)
    if steps is None:
        return x
    x = x.copy()
    np.copyto(x[steps], np.nan, where=unknown[steps])
    return x


def hide_covariance(P: Array, unknown: Mask) -> Array:
    """Return P with an infinite variance, and NaN covariances, for the unknown components."""
    steps = _steps_with(unknown)
    if steps is None:
        return P
    P, unknown = P.copy(), unknown[steps]
    shown = np.where(np.eye(P.shape[-1], dtype=bool), np.inf, np.nan)
    np.copyto(P[steps], shown, where=unknown[..., :, None] | unknown[..., None, :])
    return P


def _steps_with(unknown: Mask) -> slice | None:
    """Return the steps up to the last with anything unknown, which is mostly an early one."""
    places = unknown.ravel().nonzero()[0]
    return slice(places[-1] // unknown[0].size + 1) if places.size else None
