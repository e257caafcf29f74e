"""The backward pass of the smoothers.

Two recursions give the same answer and lose digits in opposite cases. Rauch, Tung and Striebel's
divides by P_pred, and fails when little noise drives a decaying state. The adjoint one,

    x_s = x + P r,    P_s = P - P M P,

divides by nothing but S, and fails when P is far larger than P_s, as after a vague start or a long
gap. The adjoint runs everywhere; a step of the other replaces it where it has cancelled and the
other promises better, and wherever the filter still has unknown directions.
"""

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import deviations, diagonal, spread, symmetric
from estim.kalman._engine.forward import Record
from estim.kalman._engine.repair import Window, repair
from estim.kalman._engine.scan import congruence, gather, times
from estim.kalman._engine.settled import expanded, memory, without
from estim.kalman._engine.unknown import Index, Unknown, partition, product

# P - P M P is trusted while its terms are at most this many times the result.
_TRUSTED = 1e6


class Backward:
    """Smooths stretches of one forward pass. Index 0 is the start, k + 1 is measurement k."""

    def __init__(self, record: Record) -> None:
        self.record, self.cov = record, record.cov
        cov, fresh = record.cov, record.cov.fresh
        F = cov.F[fresh.steps, None]
        HF = cov.H[fresh.steps] @ F
        seen = fresh.whitener @ HF
        self._loop = cov.expand(F - fresh.K @ HF)
        self._information = cov.expand(seen.mT @ seen)
        self._evidence = cov.expand(seen).mT @ (cov.expand(fresh.whitener) @ record.innovation)
        self._nothing = Unknown.of_states(np.zeros(record.model.n_states, dtype=bool))
        self._earlier: dict[tuple[object, Unknown], Unknown] = {}

    def window(self, first: int, last: int) -> Window:
        """Smooth the states `first` to `last`, given the data up to `last`."""
        here, steps = slice(first, last + 1), slice(first, last)
        with np.errstate(all="ignore"):
            r = gather(self._evidence[steps], self._loop[steps].mT, times)
            x = self.record.x[here] + self.cov.P[here] @ r
            P_s, lag, terms, doubtful = self._covariances(first, last)
            result = Window(self.record, first, x, P_s, lag, self.cov.unknown[here].copy())
            repair(result, doubtful[:-1], terms)
            later = [(group.runs, group.unknown) for group in self.cov.groups.get(last, [])]
            for k in reversed(range(min(last, len(self.cov.groups)) - first)):
                later = self._diffuse_step(result, first, k, later)
        return result

    def lagged(self, lag: int) -> tuple[Array, Array, Mask]:
        """Smooth the state at each measurement with the `lag` measurements after it."""
        N, here = len(self._loop), slice(1, None)
        r, M = np.zeros_like(self.record.x[here]), np.zeros_like(self.cov.P[here])
        L, M_error = self._loop[1:], np.zeros_like(M)
        with np.errstate(all="ignore"):
            for _ in range(min(lag, N - 1)):
                r[:-1] = self._evidence[1:] + L.mT @ r[1:]
                M_next = M[1:].copy()
                M[:-1] = self._information[1:] + L.mT @ M_next @ L
                M_error[:-1] = L.mT @ M_error[1:] @ L + _round_off(M[:-1], L, M_next)
            x = self.record.x[here] + self.cov.P[here] @ r
            P, terms = _from_adjoint(self.cov.P[here], M, M_error)
            doubtful = _doubtful(P, terms, self.cov.unknown[here])
        unknown = self.cov.unknown[here].copy()
        tail = max(N - 1 - lag, 0)
        for k in np.flatnonzero(doubtful[:tail].any(axis=1)).tolist():
            one = self.window(k + 1, k + 1 + lag)
            x[k], P[k], unknown[k] = one.x[0], one.P[0], one.unknown[0]
        end = self.window(tail + 1, N)
        x[tail:], P[tail:], unknown[tail:] = end.x, end.P, end.unknown
        return x, P, unknown

    def _covariances(self, first: int, last: int) -> tuple[Array, Array, Array, Mask]:
        """Return the adjoint's P_s and `lag`, the round-off in P_s, and where to look again.

        Far enough from the end of a held stretch these have settled too, and are not repeated.
        """
        settled = []
        for held in self.cov.held:
            begin, end = max(held.start, first), min(held.stop, last)
            if begin < end:
                P_pred = self.cov.expand(self.cov.fresh.P_pred, slice(begin, begin + 1))
                end -= memory(self._loop[begin], P_pred, end - begin)
                settled.append(slice(begin + 1 - first, end - first))
        states, rows = without(settled, last + 1 - first)
        steps = states if isinstance(states, slice) else states[:-1]
        P, loop = self.cov.P[first : last + 1][states], self._loop[first:last][steps]
        M = gather(self._information[first:last][steps], loop.mT, congruence)
        M_error = gather(_round_off(M[:-1], loop, M[1:]), loop.mT, congruence)
        P_s, terms = _from_adjoint(P, M, M_error)
        moved = loop @ P[:-1]
        lag = expanded(moved - P[1:] @ M[1:] @ moved, None if rows is None else rows[:-1])
        doubtful = _doubtful(P_s, terms, self.cov.unknown[first : last + 1][states])
        return expanded(P_s, rows), lag, expanded(terms, rows), expanded(doubtful, rows)

    def _diffuse_step(
        self, result: Window, first: int, k: int, later: list[tuple[Index, Unknown]]
    ) -> list[tuple[Index, Unknown]]:
        """Step back in the runs whose filter has unknown directions; return those left unknown."""
        spaces = [self._nothing, *(unknown for _, unknown in later)]
        label = np.zeros(result.P.shape[1], dtype=np.intp)
        for i, (runs, _) in enumerate(later):
            label[runs] = i + 1
        left = []
        for group in self.cov.groups.get(first + k, []):
            C = self._gain(first + k, group.runs, group.unknown)
            for part in partition(label[group.runs]):
                runs = group.runs[part]
                unknown = self._pulled_back(first + k, group.unknown, spaces[label[runs[0]]])
                result.step_back(k, runs, C[part], unknown.projector)
                result.unknown[k, runs] = unknown.states
                if unknown.pivots.size:
                    left.append((runs, unknown))
        return left

    def _pulled_back(self, index: int, filtered: Unknown, later: Unknown) -> Unknown:
        """Return the directions that F wipes out or takes to a direction that stays unknown."""
        geometry = self.cov.geometry
        split = geometry.split(filtered, self.cov.F[index], transition=True)
        if (split, later) not in self._earlier:
            columns = np.hstack([split.rest.basis, product(split.gain, later.basis)])
            whole = columns.shape[1] == len(filtered.pivots)
            self._earlier[split, later] = filtered if whole else geometry.span(columns).unknown
        return self._earlier[split, later]

    def _gain(self, index: int, runs: Index, unknown: Unknown) -> Array:
        """The smoother's gain is a filter's gain, with the next state as the measurement."""
        F = self.cov.F[index]
        split = self.cov.geometry.split(unknown, F, transition=True)
        return split.best_gain(self.cov.P[index, runs], F, self.cov.Q[index])[0]


def _from_adjoint(P: Array, M: Array, M_error: Array) -> tuple[Array, Array]:
    """Return P_s, and the round-off in its diagonal in units of eps."""
    return symmetric(P - P @ M @ P), np.abs(diagonal(P @ M_error @ P)) + np.abs(diagonal(P))


def _doubtful(P_s: Array, terms: Array, unknown: Mask) -> Mask:
    return ~np.asarray(((terms <= _TRUSTED * diagonal(P_s)) & ~unknown).all(axis=-1))


def _round_off(M: Array, L: Array, M_next: Array) -> Array:
    """Return the round-off that one step of the adjoint adds to M, in units of eps."""
    sizes = deviations(M) + spread(L.mT, deviations(M_next))
    return sizes[..., None] ** 2 * np.eye(M.shape[-1])
