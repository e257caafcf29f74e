"""Fast path: the smoother by the adjoint recursion of Bryson and Frazier.

    x_s = x + P r,    P_s = P - P M P

It divides by nothing but S, and is a linear recursion in r and M. It fails where P is far larger
than P_s, as after a vague start or a long gap, so it follows its own round-off, and gives up then.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import Array
from estim._numerics.linalg import deviations, diagonal, spread, symmetric
from estim._numerics.roots import lower_root
from estim.kalman._engine.constraints import exceeds
from estim.kalman._engine.recursion import Recursion
from estim.kalman._engine.scan import congruence, gather, times
from estim.kalman._engine.settled import expanded, memory, without

# P - P M P is trusted while its terms are at most this many times the result.
_TRUSTED = 1e6


class Adjoint(NamedTuple):
    """Smoothed means and covariances from the start on; `lag[k]` is for states k + 1 and k.

    `r`, `M` and the terms of M, to which its round-off is in proportion, are those of the start.
    """

    x: Array
    P: Array
    lag: Array
    r: Array
    M: Array
    M_terms: Array

    def of_sources(self, L: Array) -> tuple[Array, Array] | None:
        """Return the smoothed mean and root of the unit noise e in ``start = mean + L e``."""
        left = symmetric(np.eye(L.shape[-1]) - L.mT @ self.M @ L)
        if not exceeds(left, (1 + np.abs(diagonal(L.mT @ self.M_terms @ L))) / _TRUSTED):
            return None
        return L.mT @ self.r, lower_root(left)


def adjoint_smoother(forward: Recursion) -> Adjoint | None:
    """Smooth all the states of a recursion, or return None if that would cancel."""
    system, expand = forward.system, forward.expand
    F = system.F[forward.distinct]
    HF = system.H[forward.distinct] @ F
    seen = forward.whitener @ HF
    loop, P = expand(F - forward.K @ HF), forward.expand_states(forward.P)

    # Far enough from the end of a steady stretch the smoother has settled too.
    settled = []
    for steady in forward.steady:
        P_pred = expand(forward.P_pred, slice(steady.start, steady.start + 1))
        reach = memory(loop[steady.start], P_pred, steady.stop - steady.start)
        settled.append(slice(steady.start + 1, steady.stop - reach))
    states, rows = without(settled, len(P))
    steps = states if isinstance(states, slice) else states[:-1]
    with np.errstate(all="ignore"):
        L, some = loop[steps], P[states]
        M = gather(expand(seen.mT @ seen)[steps], L.mT, congruence)
        sizes = deviations(M[:-1]) + spread(L.mT, deviations(M[1:]))
        M_terms = gather(sizes[..., None] ** 2 * np.eye(M.shape[-1]), L.mT, congruence)
        P_s = symmetric(some - some @ M @ some)
        terms = np.abs(diagonal(some @ M_terms @ some)) + diagonal(some)
        if not (terms <= _TRUSTED * diagonal(P_s)).all():
            return None
        r = gather(expand(seen).mT @ forward.white_innovations(), loop.mT, times)
    moved = L @ some[:-1]
    lag = expanded(moved - some[1:] @ M[1:] @ moved, None if rows is None else rows[:-1])
    return Adjoint(forward.x + P @ r, expanded(P_s, rows), lag, r[0], M[0], M_terms[0])
