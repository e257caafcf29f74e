"""Fast path: the square-root recursion in blocks of steps that run side by side.

One QR turns the rows of a block into a triangle, and another merges two triangles, so a scan finds
the triangle at the start of every block. From these, the same rotations as in `absorb` run through
all blocks at once. A block is accepted if it began where the block before it ended, and only up to
the first step at which the cure for wind-up might act.
"""

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array
from estim.recursive.forgetting import DUST, FALL, LOWEST, RISE
from estim.recursive.readout import back_substitute
from estim.recursive.settings import Settings
from estim.recursive.triangle import TINY, Row, Rows

# How far the two sides of a seam may differ, and how far in d as a whole.
_SEAM, _SEAM_D = 1e-11, 1e-13


def run_blocks(
    settings: Settings, triangle: Rows, levels: Row, rows: Array, T: Array
) -> tuple[int, Row]:
    """Try to fill T with [U | d | U K] after each step of `rows`, as `advance` would.

    Return how many steps can be trusted, and the levels after them.
    """
    (N, m, width), n, root = rows.shape, len(triangle), settings.forgetting**0.5
    start, length = np.array(triangle), max(2, round(N**0.5 / 4))
    if not np.diagonal(start).all():
        return 0, levels
    blocks = rows[: (N - 1) // length * length, :, :-m].reshape(-1, length, m, width - m)
    aged = blocks * (root ** np.arange(length - 1.0, -1, -1))[:, None, None]
    news = np.zeros((len(aged), max(length * m, n), width - m))
    news[:, : length * m] = aged.reshape(len(aged), -1, width - m)
    starts = _running(np.concatenate([start[None], _triangle(news, n)]), root**length)
    _sweep(starts, rows, root, length, T)
    sound = _seams_hold(starts, T[length - 1 : N - 1 : length, :, :-m], news, root**length)
    done = N if sound.all() else length * (1 + int(np.argmin(sound)))
    if settings.forgetting == 1:
        return done, levels
    return _until_a_floor(settings, np.diagonal(start), levels, T[:done, :, :n])


def _triangle(equations: Array, n: int) -> Array:
    """Return [U | d] for each stack of equations, with no negative number on the diagonal."""
    T = np.asarray(np.linalg.qr(equations, mode="r"))[:, :n]
    return T * np.where(np.diagonal(T, axis1=1, axis2=2) < 0, -1.0, 1.0)[:, :, None]


def _running(triangles: Array, factor: float) -> Array:
    """Merge each triangle with all before it, which are discounted by `factor` for each place."""
    count, n, _ = triangles.shape

    def merged(earlier: Array, later: Array) -> Array:
        return _triangle(np.concatenate([factor * earlier, later], axis=1), n)

    totals = triangles.copy()
    if count > 1:
        totals[1::2] = _running(merged(triangles[: count - 1 : 2], triangles[1::2]), factor**2)
    if count > 2:
        totals[2::2] = merged(totals[1 : count - 1 : 2], triangles[2::2])
    return totals


def _sweep(starts: Array, rows: Array, root: float, length: int, T: Array) -> None:
    """Discount and absorb in all blocks at once; they lie along the last axis while this runs."""
    count, n, kept = starts.shape
    tops = np.zeros((n, rows.shape[2], count))
    tops[:, :kept] = starts.transpose(1, 2, 0)
    for k in range(length):
        step = rows[k::length].transpose(1, 2, 0).copy()
        tops = root * tops[:, :, : step.shape[2]]
        tops[:, kept:] = 0.0
        for row in step:
            for i in range(n):
                top, rest = tops[i, i:], row[i:]
                r, turn = np.hypot(top[0], rest[0]), np.abs(rest[0]) > TINY
                c, s = np.where(turn, top[0] / r, 1.0), np.where(turn, rest[0] / r, 0.0)
                top[:], rest[:] = c * top + s * rest, c * rest - s * top
        T[k::length] = tops.transpose(2, 0, 1)


def _seams_hold(starts: Array, ends: Array, news: Array, factor: float) -> NDArray[np.bool_]:
    """Say which blocks end where the next began; `news` holds the equations of each."""
    n = ends.shape[1]
    change, U = starts[1:] - ends, ends[:, :, :n]
    inverse = back_substitute(U, np.zeros_like(U) + np.eye(n))
    sound = (np.abs(change[:, :, :n] @ inverse) <= _SEAM).all(axis=(1, 2))
    change, news, first = np.abs(change), np.abs(news), np.abs(starts[0])
    sizes = np.abs(ends[:, :, n:]).max(axis=1) + news[:, :, n:].max(axis=1)
    sound &= (change[:, :, n:] <= _SEAM_D * sizes[:, None]).all(axis=(1, 2))
    # Rotations keep the digits of an equation that has faded beside the others, and a QR may not.
    # So each entry of [U | d] = U'^-1 H' [H | z] is held against the size of its own terms too.
    terms = news[:, :, :n].mT @ news
    terms[0] += factor**2 * first[:, :n].T @ first
    for level in range(len(terms).bit_length()):
        terms[1 << level :] += factor ** (2 << level) * terms[: -(1 << level)]
    return sound & (change <= _SEAM * np.abs(inverse.mT) @ terms).all(axis=(1, 2))


def _until_a_floor(settings: Settings, first: Array, levels: Row, U: Array) -> tuple[int, Row]:
    """Follow `next_levels`; return the steps before any floor is near, and the levels then."""
    N, n, _ = U.shape
    after = np.diagonal(U, axis1=1, axis2=2)
    before = np.vstack([first, after[:-1]])
    offered = np.vstack([levels, np.where(after > DUST * np.abs(U).max(axis=1), after, 0.0)])
    raised = np.vstack([np.ones(n, dtype=bool), after > RISE * before])
    latest = np.maximum.accumulate(raised * np.arange(N + 1)[:, None])
    history = np.take_along_axis(offered, latest, axis=0)
    floors = settings.floors[:n] if settings.floors else np.maximum(FALL * history[:-1], LOWEST)
    clear = (settings.forgetting**0.5 * before >= floors).all(axis=1)
    done = N if clear.all() else int(np.argmin(clear))
    return done, history[done].tolist()
