"""Smoothing the steps of the diffuse start.

For known unknowns d the augmented filter is an ordinary one, and its links smooth it, with the
columns for d as further runs. What is left open is d itself and the error of the last state, and
the data after that state speak of these two alone.
"""

from typing import Any, NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import deviations
from estim.kalman._engine.links import Link, Rotations
from estim.kalman._engine.record import Record
from estim.kalman._engine.subspaces import Split, Subspace, partition


class Smoothed(NamedTuple):
    """Consecutive smoothed states; `lag[k]` is the covariance of states k + 1 and k."""

    x: Array
    P: Array
    undetermined: Mask
    lag: Array

    def then(self, later: "Smoothed") -> "Smoothed":
        """Return these states followed by later ones, which begin with the last of these."""
        states = (np.concatenate([a[:-1], b]) for a, b in zip(self[:3], later[:3], strict=True))
        x, P, undetermined = states
        return Smoothed(x, P, undetermined, np.concatenate([self.lag, later.lag]))


class Hindsight:
    """Smooths stretches of a record's augmented steps."""

    def __init__(self, record: Record) -> None:
        assert record.augmented
        self._record, self._augmented = record, record.augmented
        self._rotations = Rotations(record.augmented.recursion, noise=True)
        self._unobserved = record.each_state(lambda space: space.states, record.collapse)
        # The noise that fills the pivots is no part of the state.
        real = record.each_state(lambda space: space.others, record.collapse)[..., None]
        self._x, self._L = self._rotations.x * real, self._rotations.L * real
        self._splits: dict[tuple[Subspace, bytes], Split] = {}
        self._earlier: dict[tuple[Split, Subspace], Subspace] = {}

    def sources(self) -> Array:
        """Return L with ``state = mean + L e`` at the collapse; e is the error there, then d's."""
        start = self._augmented.state(self._record.collapse)[0].root
        return np.concatenate([self._rotations.L[-1], start], axis=-1)

    def window(self, first: int, last: int, later: tuple[Array, Array] | None = None) -> Smoothed:
        """Smooth the states `first` to `last`, given the data up to `last`.

        `later` is the mean and the root of the `sources`, given further data.
        """
        n, split = self._L.shape[-1], max(first, min(last, self._record.unobserved.revealing))
        links = self._rotations.links.of(np.s_[split:last])
        chain, L = links.to_the_end(), self._L[split : last + 1]
        B, b, N = (L @ M for M in chain)
        b += self._x[split : last + 1]
        lag = N[1:] @ (L[:-1] @ links.B @ chain.N[1:]).mT
        parts: list[list[Any]] = [[B], [b], [N @ N.mT], [lag], [self._unobserved[split : last + 1]]]

        # Before the last reveal the filter lacks part of the state, which the next state supplies.
        both = Link(
            *(np.concatenate([a[0], b[0]], -2) for a, b in zip(chain, (B, b, N), strict=True))
        )
        spaces = self._record.unobserved_at(split)
        with np.errstate(all="ignore"):
            for k in reversed(range(first, split)):
                link, spaces = self._step_back(k, spaces)
                lag = both.N[:, n:] @ (link.B[:, n:] @ both.N).mT
                both = link.joined(both)
                B, b, N = (M[:, n:] for M in both)
                values = B, b, N @ N.mT, lag, np.array([space.states for space in spaces])
                for part, value in zip(parts, values, strict=True):
                    part.append(value[None])
            B, b, P, lag, unobserved = (np.concatenate(part[::-1]) for part in parts)
            x, P, undetermined, root = self._combined(B, b, P, last, later)
            return Smoothed(x, P, undetermined | unobserved, lag + root[1:] @ root[:-1].mT)

    def lagged(self, first: int, lag: int) -> tuple[Array, Array, Mask]:
        """Smooth by `lag` steps each state from `first` on, which is after the last reveal."""
        states = slice(first, self._record.collapse + 1 - lag)
        B, b, N = (self._L[states] @ M for M in self._rotations.links.of(np.s_[first:]).across(lag))
        at = slice(first + lag, None)
        x, P, undetermined, _ = self._combined(B, b + self._x[states], N @ N.mT, at, None)
        return x, P, undetermined | self._unobserved[states]

    def _combined(
        self, B: Array, columns: Array, P: Array, at: int | slice, later: tuple[Array, Array] | None
    ) -> tuple[Array, Array, Mask, Array]:
        """Add what the last state's error and d contribute; return their root too."""
        sizes = deviations(P) + np.linalg.norm(B, axis=-1)
        x, root, undetermined = self._augmented.regression.apply(columns, sizes, at)
        root = np.concatenate([B, root], axis=-1)
        if later:
            x, root = x + root @ later[0], root @ later[1]
        P = P + root @ root.mT
        # Undoing a long decay can overflow: the data then say nothing of that state.
        return x, P, undetermined | ~np.isfinite(np.diagonal(P, axis1=-2, axis2=-1)), root

    def _step_back(self, k: int, later: tuple[Subspace, ...]) -> tuple[Link, tuple[Subspace, ...]]:
        """Return the link of (e, x) from state k to the next, and what stays unobserved at k.

        With K undoing F on the unobserved directions, x = y + K (x_next - F y - B u - w), where y
        is the part of the state that the filter carries.
        """
        system, G, n = self._record.system[k : k + 1], *self._L.shape[1:3]
        F, now = system.F[0, 0], self._record.unobserved_at(k)
        K, keep, spaces = np.zeros((G, n, n)), np.zeros((G, n, n)), list(now)
        pairs = {pair: i for i, pair in enumerate(zip(now, later, strict=True))}
        for runs in partition(np.array([pairs[pair] for pair in zip(now, later, strict=True)])):
            K[runs], space = self._undone(F, now[runs[0]], later[runs[0]])
            keep[runs] = space.projector
            for g in runs:
                spaces[g] = space
        K = keep @ K
        own = keep - K @ F
        mix = np.concatenate([own @ self._L[k], -K @ system.noise_root()[0]], axis=-1)
        B, b, N = (
            np.concatenate([M[:, :n], mix @ M], axis=-2) for M in self._rotations.with_noise.of(k)
        )
        b[:, n:] += own @ self._x[k]
        b[:, n:, : self._record.start.x.shape[-1]] -= K @ system.Bu[0]
        B = np.concatenate([B, np.concatenate([np.zeros_like(K), K], axis=-2)], axis=-1)
        return Link(B, b, N), tuple(spaces)

    def _undone(self, F: Array, now: Subspace, later: Subspace) -> tuple[Array, Subspace]:
        """Return K, and the directions that F wipes out or takes to those that stay unobserved."""
        geometry, key = self._record.unobserved.geometry, (now, F.tobytes())
        if key not in self._splits:
            self._splits[key] = geometry.split(now, F, transition=True)
        split = self._splits[key]
        if (split, later) not in self._earlier:
            columns = np.hstack([split.rest.basis, geometry.product(split.gain, later.basis)])
            whole = columns.shape[1] == len(now)
            self._earlier[split, later] = now if whole else geometry.span(columns)[0]
        return split.gain, self._earlier[split, later]
