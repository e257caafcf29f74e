"""Which steps of the covariance recursion go in blocks, which are held, and which are plain."""

from collections.abc import Iterator

import numpy as np

from estim._checks import Mask
from estim.kalman._engine.blocks import run_blocks
from estim.kalman._engine.scan import SHORTEST
from estim.kalman._engine.settled import has_settled
from estim.kalman._engine.track import Track

# The first and the largest number of steps to try in blocks, and to take plainly after a failure.
_REACH, _FARTHEST, _PAUSE = 4096, 65536, 16
# A constant model is given this many steps to settle before it is given more.
_SETTLING = 160
# Amid changes, a constant stretch shorter than this is not worth treating apart.
_STRETCH = 1000
# Blocks do thrice the arithmetic to save calls, which pays while G (n + m)^2 is at most this.
_SMALL = 256


def complete(track: Track, changes: Mask, first: int) -> list[slice]:
    """Run the recursion to its end, or to a step that fails and leaves NaN.

    `changes[k]` says if step k + 1 has another model or other gaps than step k. Return the
    stretches that repeat the step before them; those are not filled in. The record has had
    `first` steps before these.
    """
    N, _, n, _ = track.K.shape
    # The first steps after a vague start are the ill-conditioned ones.
    start = N if N < SHORTEST else max(min(n, 8) - first, 0)
    if not _plain(track, 0, start):
        return []
    held = []
    for begin, end, constant in _stretches(changes, start, N):
        stop = _cover(track, begin, end, constant)
        if stop is None:
            break
        if stop < end:
            held.append(slice(stop, end))
            track.P[end] = track.P[stop]
    return held


def _stretches(changes: Mask, first: int, last: int) -> Iterator[tuple[int, int, bool]]:
    """Cut the steps into stretches, and say of each if it is constant."""
    edges = np.concatenate([[first], first + 1 + np.flatnonzero(changes[first:]), [last]])
    for i in np.flatnonzero(np.diff(edges) >= min(_STRETCH, max(last - first, 1))):
        begin, end = int(edges[i]), int(edges[i + 1])
        if first < begin:
            yield first, begin, False
        yield begin, end, True
        first = end
    if first < last:
        yield first, last, False


def _cover(track: Track, k: int, end: int, constant: bool) -> int | None:
    """Go from step k until `end` or until P has settled; return that step, or None on failure."""
    _, G, n, m = track.K.shape
    small = G * (n + m) ** 2 <= _SMALL
    reach, pause = _SETTLING if constant else _REACH, _PAUSE
    while k < end:
        goal = end if end - k < reach + SHORTEST else k + reach
        done = run_blocks(track, k, goal, constant) if small and goal - k >= SHORTEST else k
        if done == goal:
            k, reach, pause = goal, min(4 * reach, _FARTHEST), _PAUSE
        else:
            # Ever longer pauses keep the cost of failed tries to a small share of the whole.
            pause = _PAUSE if done - k > 16 * _PAUSE else pause
            k, reach = min(done + pause, end), max(2 * (done - k), _SETTLING)
            pause *= 2
            if not _plain(track, done, k):
                return None
        if constant and k < end and has_settled(track, k - 1, end - k):
            break
    return k


def _plain(track: Track, first: int, last: int) -> bool:
    """Take steps one by one, and say whether all could be taken."""
    P = track.P[first]
    for k in range(first, last):
        try:
            track.P[k + 1] = P = track.step(k, P)
        except np.linalg.LinAlgError:
            track.P[k + 1 :] = np.nan
            return False
    return True
