"""Derivatives by central differences, over steps that are tested where they are taken.

A step starts as a thousandth of the state's scale. It is shortened if the function bends within
it, and lengthened if the round-off of large values blurs the difference.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from estim._checks import EPS, Array, Mask
from estim._numerics.linalg import deviations, reciprocal, spread, times

if TYPE_CHECKING:
    from estim.nonlinear._function import Map

_SHARE = 1e-3
_BEND = 3e-3  # the largest departure from the tangent within a step, as a share of the rise
_BLUR = 1e-7  # the largest round-off, likewise


class _Slopes(NamedTuple):
    """A Jacobian G, with each component's largest rise, round-off, and miss of the tangent."""

    y: Array
    G: Array
    step: Array
    rise: Array
    noise: Array
    miss: Array


def jacobian(g: Map, x: Array, P: Array) -> tuple[Array, Array]:
    """Return g(x) and the Jacobian (..., m, n)."""
    scale = _scale(g, x, P)
    first = _first_step(g, x, scale)
    found = _straight_slopes(g, x, first)
    return found.y, _first_derivatives(g, x, scale, first, found)


def expansion(g: Map, x: Array, P: Array) -> tuple[Array, Array, Array]:
    """Return g(x), the Jacobian, and the second derivatives (..., m, n, n)."""
    scale = _scale(g, x, P)
    first = _first_step(g, x, scale)
    found = _straight_slopes(g, x, first)
    if g.derivative is None:
        G = _first_derivatives(g, x, scale, first, found)
    else:
        G = g.derivative.at(x, g.u)
    return found.y, G, _second_derivatives(g, x, scale, first, found)


def _first_derivatives(g: Map, x: Array, scale: Array, first: Array, found: _Slopes) -> Array:
    enough = first if g.scale is not None else np.maximum(first, 1e-8 * np.abs(x))
    if (found.noise <= _BLUR * found.rise).all() and (found.step >= enough).all():
        return found.G
    enough = np.maximum(enough, _blur(found) * found.step)

    def slopes(step: Array) -> Array:
        return _slopes(g, x, step).G

    return _lengthen(slopes, found.G, found, x, enough, _longest(g, x, scale), 30.0)


def _second_derivatives(g: Map, x: Array, scale: Array, first: Array, found: _Slopes) -> Array:
    n = x.shape[-1]

    def bends(step: Array) -> Array:
        moves = np.eye(n).reshape(n, *[1] * (x.ndim - 1), n) * step
        both, across = moves[:, None] + moves, moves[:, None] - moves
        y = g(x + np.stack([both, -both, across, -across]))
        bend = np.moveaxis(g.wrap(y[0] - y[2]) + g.wrap(y[1] - y[3]), (0, 1), (-2, -1))
        noise = found.noise + EPS * np.abs(y).max(axis=(0, 1, 2))
        faint = np.minimum(4 * noise, _BLUR * found.rise)  # Such a bend is round-off.
        bend[np.abs(bend) <= _over(faint, bend.ndim)] = 0.0
        return bend / (4 * step[..., None, :, None] * step[..., None, None, :])

    enough = np.maximum(first, np.sqrt(_blur(found)) * 5 * found.step)
    found = found._replace(step=_exact(x, 5 * found.step))
    return _lengthen(bends, bends(found.step), found, x, enough, _longest(g, x, scale) / 2, 4.0)


def _scale(g: Map, x: Array, P: Array) -> Array:
    if g.scale is not None:
        return g.scale
    scale = deviations(P)
    return scale if scale.all() else np.where(scale > 0, scale, 1e-5 * np.abs(x) + 1e-3 * (x == 0))


def _first_step(g: Map, x: Array, scale: Array) -> Array:
    if g.state_angles:
        scale, angles = scale.copy(), list(g.state_angles)
        scale[..., angles] = np.minimum(scale[..., angles], 1.0)
    return _exact(x, _SHARE * scale)


def _longest(g: Map, x: Array, scale: Array) -> Array:
    """Return the longest step: the scale that the user gave, or far beyond a deviation."""
    return scale if g.scale is not None else np.maximum(1e3 * scale, 1e-6 * np.abs(x))


def _blur(found: _Slopes) -> Array:
    """Return how many times as long the steps should be, for round-off to be harmless."""
    rise = np.maximum(found.rise, found.noise)
    return np.asarray((found.noise * reciprocal(rise)).max(axis=-1, keepdims=True) / _BLUR)


def _exact(x: Array, step: Array) -> Array:
    """Return the nearest step that shows in x, and that x takes without rounding."""
    size = np.abs(x)
    return (size + np.maximum(step, 16 * EPS * size)) - size


@cache
def _pattern(n: int, axes: int) -> Array:
    """Return the moves in steps: none, each axis both ways, and one in between the axes."""
    between = (0.35 + 0.6 * (np.arange(1, n + 1) * 0.618034 % 1)) / n
    return np.vstack([np.zeros(n), np.eye(n), -np.eye(n), between]).reshape(-1, *[1] * axes, n)


def _slopes(g: Map, x: Array, step: Array) -> _Slopes:
    n = x.shape[-1]
    points = x + _pattern(n, x.ndim - 1) * step
    y = g(points)
    away = g.wrap(y[1:] - y[0])
    rise = (away[:n] - away[n:-1]) / 2
    G = rise.transpose(*range(1, rise.ndim), 0) / step[..., None, :]
    noise = EPS * (np.abs(y[0]) + spread(G, np.abs(x)))
    bend = np.abs(away[:n] + away[n:-1]).max(axis=0) / 2
    miss = np.maximum(bend, np.abs(away[-1] - times(G, points[-1] - x)))
    return _Slopes(y[0], G, step, np.abs(rise).max(axis=0), noise, miss)


def _straight_slopes(g: Map, x: Array, step: Array) -> _Slopes:
    """Shorten the steps until g is straight over them.

    At a kink or a stationary point it never is, nor if g is noisy; then the first steps stand.
    """
    found = _slopes(g, x, step)
    bent = found.miss > _BEND * found.rise + 8 * found.noise
    for _ in range(12):
        if not bent.any():
            break
        step = _exact(x, step / 30)
        new = _slopes(g, x, step)
        mended = bent & (new.miss + new.noise < _BEND * new.rise)
        runs = np.asarray(mended.any(axis=-1))
        pairs = zip(new, found, strict=True)
        found = _Slopes(*(np.where(_over(runs, a.ndim), a, b) for a, b in pairs))
        bent &= ~mended & (new.miss > 8 * new.noise)
    return found


def _lengthen(
    estimate: Callable[[Array], Array],
    D: Array,
    found: _Slopes,
    x: Array,
    enough: Array,
    longest: Array,
    factor: float,
) -> Array:
    """Lengthen the steps while round-off explains what that does to a derivative in D.

    Each entry keeps the estimate that the next one changed least.
    """
    step, order = found.step, D.ndim - x.ndim
    wanted = (step < enough).any(axis=-1, keepdims=True)
    if not wanted.any():
        return D
    noise, rounding = (_over(a, D.ndim) for a in (found.noise, EPS * np.abs(found.y)))
    best, least, going = D, np.full(D.shape, np.inf), np.ones(D.shape, dtype=bool)
    while going.any():
        free = wanted & (step < factor * enough) & (factor * step <= longest)
        if not free.any():
            break
        longer = np.where(free, _exact(x, factor * step), step)
        try:
            with np.errstate(all="ignore"):
                new = estimate(longer)
        except Exception:  # the longer steps leave the function's domain
            break
        width, gap = _for_each_entry(step, order), np.abs(new - D)
        going &= (_for_each_entry(longer, order) > width) & (gap * width <= 4 * noise)
        error = gap + rounding / width
        better = going & (error < least)
        best = np.where(better, np.where(gap * width <= rounding, new, D), best)
        D, step, least = new, longer, np.where(better, error, least)
    return best


def _for_each_entry(step: Array, order: int) -> Array:
    """Return the step of each first derivative, or the product of two for each second."""
    if order == 1:
        return step[..., None, :]
    return step[..., None, :, None] * step[..., None, None, :]


def _over(a: Array | Mask, ndim: int) -> Array:
    """Append axes to an array, so that it broadcasts over one with `ndim`."""
    return np.asarray(a.reshape(a.shape + (1,) * (ndim - a.ndim)))
