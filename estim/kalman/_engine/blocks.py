"""Fast path: the covariance recursion in blocks of steps that run side by side.

Whatever the model and the gaps, a block of steps takes the covariance P at its start to

    A (I + P J)^-1 P A' + C

at its end: C is where a start without error would end, A carries an error through the block, and J
is what the block's measurements say about its start. Two such maps make a third, so a scan finds P
at the start of every block. From these, the form's own step runs through all blocks at once.

So the scan only proposes. A block is accepted if it began where the block before it ended. If
some did not, all start again from those ends, which a filter that forgets has made more exact.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import solve, symmetric
from estim.kalman._engine.scan import condensed, part
from estim.kalman._engine.track import Track

# How far the predictions from the two sides of a seam may lie apart, by the form's `distance`.
_SEAM = 1e-11
_SWEEPS = 3


class Map(NamedTuple):
    """The maps of consecutive blocks, or one map for them all."""

    A: Array
    C: Array
    J: Array

    def of(self, blocks: slice) -> "Map":
        """Return the maps of some blocks."""
        return Map(*(part(M, blocks) for M in self))

    def apply(self, P: Array) -> Array:
        """Return the covariances at the ends of the blocks."""
        A, C, J = self
        return A @ np.linalg.solve(np.eye(P.shape[-1]) + P @ J, P) @ A.mT + C

    def then(self, later: "Map") -> "Map":
        """Return the maps of these blocks, each joined to a later one."""
        A, C, J = self
        shrink = np.linalg.inv(np.eye(A.shape[-1]) + C @ later.J)
        through = later.A @ shrink
        return Map(
            through @ A, through @ C @ later.A.mT + later.C, (shrink @ A).mT @ later.J @ A + J
        )


def run_blocks(track: Track, first: int, last: int, constant: bool) -> int:
    """Try the steps from `first` to before `last`; return the first that is still to be done."""
    form, length = track.form, max(2, round((last - first) ** 0.5 / 4))
    count = len(range(first, last, length))
    try:
        maps = _block_maps(track, first, length, 1 if constant else count - 1)
        proposed = _starts(maps, form.unpack(track.P[first]), count)
        P = form.pack(symmetric(np.where(np.isfinite(proposed), proposed, 0.0)))
        P[0], allowed = track.P[first], count
        for _ in range(_SWEEPS):
            torn = np.flatnonzero(~_sweep(track, P, first, last, length))
            if not 0 < len(torn) <= allowed:
                break
            P, allowed = track.P[first:last:length].copy(), len(torn) // 2
    except np.linalg.LinAlgError:
        return first
    return first + length * (1 + int(torn[0])) if torn.size else last


def _sweep(track: Track, P: Array, first: int, last: int, length: int) -> Mask:
    """Step through all blocks from their starts P; say which seams between them hold."""
    for k in range(first, first + length):
        P = track.step(slice(k, last, length), P[: len(range(k, last, length))])
        track.P[k + 1 : last + 1 : length] = P
    seams = slice(first + length, last, length)
    reached = track.form.predict(track.P[seams], track.F[seams], track.Q[seams])
    return np.asarray((track.form.distance(reached, track.P_pred[seams]) <= _SEAM).all(axis=1))


def _block_maps(track: Track, first: int, length: int, count: int) -> Map:
    """Filter through `count` blocks from P = 0, and follow what an error at the start would do."""
    n = track.F.shape[-1]
    A, C, J = np.eye(n), np.zeros((n, n)), np.zeros((n, n))
    model = [condensed(M[first:]) for M in (track.F, track.Q, track.H, track.R)]
    for j in range(length):
        F, Q, H, R = (part(M, slice(j, count * length, length)) for M in model)
        A, C = np.broadcast_arrays(F @ A, F @ C @ F.mT + track.form.unpack(Q))
        HA, HC, R = H @ A, H @ C, track.form.unpack(R)
        both = solve(HC @ H.mT + R, np.concatenate([HC, HA], axis=-1))
        K = both[..., :n].mT
        J = J + HA.mT @ both[..., n:]
        # Joseph's update, in two halves: a precise sensor would make the short one cancel.
        C = C - K @ HC
        A, C = A - K @ HA, symmetric(C - (C @ H.mT - K @ R) @ K.mT)
    return Map(A, C, J)


def _starts(maps: Map, P: Array, count: int) -> Array:
    """Return the covariance at the start of `count` blocks, given that of the first."""
    starts = np.empty((count, *P.shape))
    if count > 2:
        pairs = (count - 1) // 2 * 2
        joined = maps.of(np.s_[:pairs:2]).then(maps.of(np.s_[1:pairs:2]))
        starts[::2] = _starts(joined, P, (count + 1) // 2)
    else:
        starts[0] = P
    starts[1::2] = maps.of(np.s_[: count - 1 : 2]).apply(starts[: count - 1 : 2])
    return starts
