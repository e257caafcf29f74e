"""The square-root smoother.

The square-root filter holds the state as x = mean + L e, with e of unit covariance. Its step is an
orthogonal transformation of the unit noises: from the old e and the noises of the process and the
sensor, to the whitened innovation, the new e, and a remainder on which nothing later depends.
Read backwards, the same transformation says

    e_old = B e_new + b + N remainder

with b from the innovation. That is a link. Smoothing joins links: it multiplies contractions and
adds squares. It inverts no covariance and subtracts none, so P_pred may be singular, a variance
cannot turn negative, and the digits of the roots are kept.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import EPS, Array, Mask
from estim._numerics.linalg import deviations, diagonal, solve_lower
from estim._numerics.roots import root, root_of_sum, triangular_root
from estim.kalman._engine.means import Means
from estim.kalman._engine.recursion import Recursion
from estim.kalman._engine.scan import running
from estim.kalman._engine.system import mapped

# Two roots are of the same covariance if the map between them is orthogonal to within this.
_ORTHOGONAL = 1e-9
# After roots that do not match, this many steps are taken in turn before the next comparison.
_IN_TURN = 32


class Link(NamedTuple):
    """Stacks of ``earlier = B later + b + N noise``; `b` has a column for each run."""

    B: Array
    b: Array
    N: Array

    @classmethod
    def identity(cls, like: "Link") -> "Link":
        """Return a stack of one link that changes nothing."""
        B, b, N = (np.zeros((1, *M.shape[1:])) for M in like)
        return cls(B + np.eye(B.shape[-1]), b, N)

    def of(self, steps: int | slice) -> "Link":
        """Return the links of some steps."""
        return Link(*(M[steps] for M in self))

    def joined(self, later: "Link") -> "Link":
        """Return the links that span these steps and the later ones."""
        B, b, N = self
        return Link(B @ later.B, B @ later.b + b, root_of_sum(B @ later.N, N))

    def to_the_end(self) -> "Link":
        """Return the link from each state to the last, for which it is the identity."""
        pairs = zip(Link.identity(self), self.of(np.s_[::-1]), strict=True)
        backwards = Link(*map(np.concatenate, pairs))
        return running(backwards, lambda later, earlier: earlier.joined(later)).of(np.s_[::-1])

    def across(self, lag: int) -> "Link":
        """Return the link from each state to the one `lag` steps on, where there is one."""
        count, doubled, done = len(self.B) + 1 - lag, self, 0
        found = Link(*(np.repeat(M, count, axis=0) for M in Link.identity(self)))
        for span in (1 << i for i in range(lag.bit_length())):
            if lag & span:
                found, done = found.joined(doubled.of(np.s_[done : done + count])), done + span
            if 2 * span <= lag:
                doubled = doubled.of(np.s_[:-span]).joined(doubled.of(np.s_[span:]))
        return found


class Rotations:
    """The links of a square-root recursion, with the means `x` and roots `L` that they refer to.

    With `noise`, the links `with_noise` have rows for the unit process noise below those for e.
    """

    def __init__(self, forward: Recursion, start: Array | None = None, noise: bool = False) -> None:
        system = forward.system
        self._F, self._Q, (self._H, R) = system.F, system.noise_root(), system.sensors()
        self._R = mapped(root, R)
        self.L = L = forward.expand_states(forward.carried).copy()
        L[0] = L[0] if start is None else start
        (m, n), N = self._H.shape[-2:], len(system)
        self._rows, state = n * (1 + noise), slice(m, m + n)
        sizes = forward.expand(deviations(forward.P_pred))

        # The filter's own roots let all steps be redone at once. A singular covariance has many
        # roots, though, and there each step must start from the very root that the last one gave.
        after = self._transformed(slice(None))
        turns, matched = _turns(after[..., state, state], L[1:], sizes)
        k = 0
        while k < N and not matched[k:].all():
            first = k + int(np.argmin(matched[k:]))
            for k in range(first + 1, min(first + _IN_TURN, N) + 1):
                L[k], turns[k - 1] = after[k - 1, :, state, state], np.eye(n)
                if k < N:
                    after[k] = self._transformed(k)
            now = slice(k, k + 1)
            turns[now], matched[now] = _turns(after[now, :, state, state], L[1:][now], sizes[now])

        # The filter's means go with its own round-off, which is small only beside its own P.
        whitener = solve_lower(after[..., :m, :m], np.eye(m) * system.used[..., None, :])
        gains = after[..., state, :m] @ whitener
        means = Means(system, forward.x[0], gains.__getitem__, [])
        self.x, white = means.x, whitener @ means.innovation
        old = after[..., m + n :, :]
        self.with_noise = Link(old[..., state] @ turns, old[..., :m] @ white, old[..., m + n :])
        B, b, rest = (M[..., :n, :] for M in self.with_noise)
        self.links = Link(B, b, rest[..., :n])

    def _transformed(self, at: int | slice) -> Array:
        """Triangulate the rows for the innovation, the new state and the old noises."""
        H, R, Q, moved = self._H[at], self._R[at], self._Q[at], self._F[at] @ self.L[:-1][at]
        m, n = H.shape[-2:]
        rows = np.zeros((*moved.shape[:-2], m + n + self._rows, n + Q.shape[-1] + m))
        rows[..., m : m + n, :n], rows[..., m : m + n, n:-m] = moved, Q
        rows[..., :m, :] = H @ rows[..., m : m + n, :]
        rows[..., :m, -m:] = R
        rows[..., m + n :, : self._rows] = np.eye(self._rows)
        return triangular_root(rows)


def _turns(new: Array, stored: Array, sizes: Array) -> tuple[Array, Mask]:
    """Return the orthogonal X with ``new X = stored``, and for which steps one was found."""
    identity = np.eye(new.shape[-1])
    with np.errstate(all="ignore"):
        turns = solve_lower(new, stored)
        solved: Mask = np.abs(turns @ turns.mT - identity).max(axis=(-2, -1)) <= _ORTHOGONAL
    signs = np.where((diagonal(new) < 0) == (diagonal(stored) < 0), 1.0, -1.0)[..., None, :]
    equal = (np.abs(new * signs - stored) <= 16 * EPS * sizes[..., None]).all(axis=(-2, -1))
    return np.where(solved[..., None, None], turns, signs * identity), np.asarray(
        (solved | equal).all(axis=1)
    )
