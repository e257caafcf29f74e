"""How far a function moves from its value at the centre, when angles may pass half a turn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from estim._checks import Array

if TYPE_CHECKING:
    from estim.nonlinear._function import Map

_GLIMPSE = 1e-4  # the share of a move over which an angle shows which way it turns, and how fast
_WAY = np.concatenate([2.0 ** np.arange(-30, -3), np.arange(1, 9) / 8])
_FARTHEST, _INSTEAD = 0.9 * np.pi, np.pi / 2


def changes(g: Map, x: Array, moves: Array, *, paired: bool = False) -> tuple[Array, Array]:
    """Return g(x), and g(x + move) - g(x) with the whole turns that are made on the way."""
    count = len(moves)
    glimpses = moves[: count // 2 if paired else count] if g.angles else moves[:0]
    y = g(x + np.concatenate([np.zeros((1, *x.shape)), moves, _GLIMPSE * glimpses]))
    away = g.wrap(y[1:] - y[0])
    if g.angles:
        angles = list(g.angles)
        straight = away[count:, ..., angles] / _GLIMPSE
        if paired:
            straight = np.concatenate([straight, -straight])
        if np.abs(straight - away[:count, ..., angles]).max() > np.pi / 2:
            return y[0], _followed(g, x, y[0], moves)
    return y[0], away[:count]


def sigma_changes(g: Map, x: Array, moves: Array) -> tuple[Array, Array]:
    """Return the same for n moves and their opposites, which may go far along an angle of x.

    Two points half a turn either side of the centre are the same point, and further out they
    change sides. Such a pair is taken at a quarter turn instead. Its odd part is extended in
    proportion. Its even part is doubled, which for a cosine gives the most that it can be.
    """
    n = len(moves) // 2
    if g.state_angles:
        reach = np.abs(moves[..., list(g.state_angles)]).max(axis=-1, keepdims=True)
        if (far := reach > _FARTHEST).any():
            share = _INSTEAD / np.where(far, reach, _INSTEAD)
            y, away = changes(g, x, share * moves, paired=True)
            opposite = np.roll(away, n, axis=0)
            return y, np.where(far, (away - opposite) / (2 * share) + (away + opposite), away)
    return changes(g, x, moves, paired=True)


def _followed(g: Map, x: Array, y: Array, moves: Array) -> Array:
    """Walk along each move, and give each angle the turn that continues its course."""
    away = rate = np.zeros((len(moves), *y.shape))
    for share, length in zip(_WAY, np.diff(_WAY, prepend=0.0), strict=True):
        change = g(x + share * moves) - y
        surprise, least = g.wrap(change - away - rate * length), g.wrap(change - away)
        # A bearing flips as the way passes the sensor, and does not go on turning at that rate.
        stopped = (np.abs(surprise) > np.pi / 2) & (np.abs(least) < np.abs(surprise))
        step = np.where(stopped, least, rate * length + surprise)
        flipped = (np.abs(surprise) > np.pi / 4) & (np.abs(step) < 1.01 * np.pi)
        away, rate = away + step, np.where(flipped, 0.0, step / length)
    return away + g.wrap(change - away)
