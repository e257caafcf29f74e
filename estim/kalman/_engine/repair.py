"""Steps of Rauch, Tung and Striebel's recursion, where the adjoint smoother has cancelled.

A step is redone unless that would magnify the error of the step after it. Errors are followed as
covariances, in units of eps. A long stretch of doubtful steps, such as a noiseless trend gives, is
a linear recursion in x, in P and in the error, and goes by the scan as far as each step pays.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import deviations, diagonal, regress, spread, symmetric
from estim.kalman._engine.forward import Record
from estim.kalman._engine.scan import SHORTEST, congruence, gather, recur
from estim.kalman._engine.unknown import Index


@dataclass(frozen=True, eq=False)
class Window:
    """Smoothed states from index `first` on; `lag[k]` is the covariance of states k + 1 and k."""

    record: Record
    first: int
    x: Array
    P: Array
    lag: Array
    unknown: Mask

    def step_back(self, k: int, runs: Index, C: Array, keep: Array) -> None:
        """Find state k from the next, by the gain C and the projector on what can be known."""
        record, cov, index = self.record, self.record.cov, self.first + k
        C, P_next = keep @ C, self.P[k + 1, runs]
        change = self.x[k + 1, runs] - record.x_pred[index, runs]
        self.x[k, runs] = keep @ record.x[index, runs] + C @ change
        own = congruence(keep - C @ cov.F[index], cov.P[index, runs])
        self.P[k, runs] = symmetric(own + congruence(C, cov.Q[index] + P_next))
        self.lag[k, runs] = P_next @ C.mT


def repair(window: Window, doubtful: Mask, terms: Array) -> None:
    """Redo the doubtful steps (steps, G); `terms` is the round-off in each smoothed variance."""
    cov = window.record.cov
    steps, runs = np.nonzero(doubtful)
    known = ~window.unknown[steps, runs].any(axis=-1)
    steps, runs = steps[known], runs[known]
    if not steps.size:
        return
    index = window.first + steps
    P, F, Q = cov.P[index, runs], cov.F[index], cov.Q[index]
    gains = regress(P @ F.mT, congruence(F, P) + Q, spread(F, deviations(P)) + deviations(Q))
    error = terms[..., None] * np.eye(F.shape[-1])
    for begin, end in _spans(np.diff(steps) > 1):
        if doubtful.shape[1] == 1 and end - begin >= SHORTEST:
            end -= _at_once(window, int(steps[begin]), gains[begin:end, None], error)
        if begin < end:
            _in_turn(window, steps[begin:end], runs[begin:end], gains[begin:end], error)


def _in_turn(window: Window, steps: Index, runs: Index, gains: Array, error: Array) -> None:
    identity = np.eye(gains.shape[-1])
    for begin, end in _spans(np.diff(steps) > 0):
        k, some, C = int(steps[begin]), runs[begin:end], gains[begin:end]
        inherited = congruence(C, error[k + 1, some])
        better = _pays(inherited, error[k, some])
        if better.any():
            some = some[better]
            window.step_back(k, some, C[better], identity)
            error[k, some] = inherited[better] + np.abs(window.P[k, some]) * identity


def _at_once(window: Window, begin: int, C: Array, error: Array) -> int:
    """Redo consecutive steps from the last, until one does not pay; return how many were."""
    record, cov, identity = window.record, window.record.cov, np.eye(C.shape[-1])
    end = begin + len(C)
    index = slice(window.first + begin, window.first + end)
    own = congruence(identity - C @ cov.F[index, None], cov.P[index])
    P = symmetric(gather(own + congruence(C, cov.Q[index, None]), C, congruence, window.P[end]))
    new_error = gather(np.abs(P[:-1]) * identity, C, congruence, error[end])
    better = _pays(congruence(C, new_error[1:]), error[begin:end])[::-1, 0]
    count = len(C) if better.all() else int(np.argmin(better))

    back, x, x_pred = C[::-1], record.x[index][::-1], record.x_pred[index][::-1]
    means = window.x[end - count : end + 1][::-1]
    recur(lambda k, later: x[k] + back[k] @ (later - x_pred[k]), back.__getitem__, means)
    done, skip = slice(end - count, end), len(C) - count
    window.P[done], error[done] = P[skip:-1], new_error[skip:-1]
    window.lag[done] = P[skip + 1 :] @ C[skip:].mT
    return count


def _pays(inherited: Array, present: Array) -> Mask:
    return ~np.asarray((diagonal(inherited) > 100 * diagonal(present)).any(axis=-1))


def _spans(breaks: Mask) -> list[tuple[int, int]]:
    """Cut a sequence after each place that `breaks` marks; return the pieces, last first."""
    return list(pairwise([0, *(np.flatnonzero(breaks) + 1).tolist(), len(breaks) + 1]))[::-1]
