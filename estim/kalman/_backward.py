"""The backward pass of the smoothers.

Two recursions give the same answer and lose digits in opposite cases. Rauch, Tung and Striebel's
divides by P_pred, and fails when little noise drives a decaying state. The adjoint one,

    x_s = x + P r,    P_s = P - P M P,

divides by nothing but S, and fails when P is far larger than P_s, as after a vague start or a long
gap. The adjoint runs everywhere; a step of the other replaces it where it has cancelled and the
other promises better, and wherever the filter still has unknown directions.
"""

from dataclasses import dataclass

import numpy as np

from estim._checks import Array
from estim.kalman._arguments import Mask
from estim.kalman._forward import Record
from estim.kalman._linalg import deviations, diagonal, spread, symmetric
from estim.kalman._unknown import Index, Unknown, partition, product

# P - P M P is trusted while its terms are at most this many times the result.
_TRUSTED = 1e6


@dataclass(frozen=True, eq=False)
class Window:
    """Smoothed states at consecutive steps; `lag[k]` is the covariance of states k + 1 and k."""

    x: Array
    P: Array
    lag: Array
    unknown: Mask


class Backward:
    """Smooths stretches of one forward pass. Index 0 is the start, k + 1 is measurement k."""

    def __init__(self, record: Record) -> None:
        self.record, self.cov = record, record.cov
        cov = record.cov
        HF = cov.H @ cov.F[:, None]
        seen = cov.whitener @ HF
        self._loop = cov.F[:, None] - cov.K @ HF
        self._information = seen.mT @ seen
        self._evidence = seen.mT @ (cov.whitener @ record.innovation)
        self._nothing = Unknown.of_states(np.zeros(record.model.n_states, dtype=bool))
        self._earlier: dict[tuple[object, Unknown], Unknown] = {}

    def window(self, first: int, last: int) -> Window:
        """Smooth the states `first` to `last`, given the data up to `last`."""
        here = slice(first, last + 1)
        P, loop = self.cov.P[here], self._loop[first:last]
        r, M = np.zeros_like(self.record.x[here]), np.zeros_like(P)
        with np.errstate(all="ignore"):
            for k in reversed(range(last - first)):
                L = loop[k]
                r[k] = self._evidence[first + k] + L.mT @ r[k + 1]
                M[k] = self._information[first + k] + L.mT @ M[k + 1] @ L
            M_error = np.zeros_like(M)
            M_error[:-1] = _round_off(M[:-1], loop, M[1:])
            for k in reversed(range(last - first)):
                M_error[k] += loop[k].mT @ M_error[k + 1] @ loop[k]
            x, P_s, error, doubtful = self._from_adjoint(here, r, M, M_error)
            lag = loop @ P[:-1] - P[1:] @ M[1:] @ loop @ P[:-1]
            result = Window(x, P_s, lag, self.cov.unknown[here].copy())
            later = [(group.runs, group.unknown) for group in self.cov.groups.get(last, [])]
            for k in np.flatnonzero(doubtful[:-1].any(axis=1))[::-1].tolist():
                self._repair(result, first, k, np.flatnonzero(doubtful[k]), error)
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
            x, P, _, doubtful = self._from_adjoint(here, r, M, M_error)
        unknown = self.cov.unknown[here].copy()
        tail = max(N - 1 - lag, 0)
        for k in np.flatnonzero(doubtful[:tail].any(axis=1)).tolist():
            one = self.window(k + 1, k + 1 + lag)
            x[k], P[k], unknown[k] = one.x[0], one.P[0], one.unknown[0]
        end = self.window(tail + 1, N)
        x[tail:], P[tail:], unknown[tail:] = end.x, end.P, end.unknown
        return x, P, unknown

    def _from_adjoint(
        self, here: slice, r: Array, M: Array, M_error: Array
    ) -> tuple[Array, Array, Array, Mask]:
        """Return x_s, P_s, the size of its round-off in units of eps, and where to look again."""
        P = self.cov.P[here]
        P_s = symmetric(P - P @ M @ P)
        terms = np.abs(diagonal(P @ M_error @ P)) + np.abs(diagonal(P))
        trusted = (terms <= _TRUSTED * diagonal(P_s)) & ~self.cov.unknown[here]
        error = terms[..., None] * np.eye(P.shape[-1])
        return self.record.x[here] + P @ r, P_s, error, ~np.asarray(trusted.all(axis=-1))

    def _repair(self, result: Window, first: int, k: int, runs: Index, error: Array) -> None:
        """Redo a doubtful step, unless that would magnify the error of the step after it."""
        runs = runs[~self.cov.unknown[first + k, runs].any(axis=-1)]
        if not runs.size:
            return
        C = self._gain(first + k, runs, self._nothing)
        inherited = C @ error[k + 1, runs] @ C.mT
        better = ~(diagonal(inherited) > 100 * diagonal(error[k, runs])).any(axis=-1)
        runs = runs[better]
        self._step_back(result, first, k, runs, C[better], self._nothing)
        error[k, runs] = inherited[better] + np.abs(result.P[k, runs]) * np.eye(C.shape[-1])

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
                self._step_back(result, first, k, runs, C[part], unknown)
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

    def _step_back(
        self, result: Window, first: int, k: int, runs: Index, C: Array, unknown: Unknown
    ) -> None:
        index, keep = first + k, unknown.projector
        C, P_next = keep @ C, result.P[k + 1, runs]
        A = keep - C @ self.cov.F[index]
        change = result.x[k + 1, runs] - self.record.x_pred[index, runs]
        result.x[k, runs] = keep @ self.record.x[index, runs] + C @ change
        P = A @ self.cov.P[index, runs] @ A.mT + C @ (self.cov.Q[index] + P_next) @ C.mT
        result.P[k, runs], result.lag[k, runs] = symmetric(P), P_next @ C.mT
        result.unknown[k, runs] = unknown.states


def _round_off(M: Array, L: Array, M_next: Array) -> Array:
    """Return the round-off that one step of the adjoint adds to M, in units of eps."""
    sizes = deviations(M) + spread(L.mT, deviations(M_next))
    return sizes[..., None] ** 2 * np.eye(M.shape[-1])
