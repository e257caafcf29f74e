"""What each form of the filter leaves for the smoother, and the pass back through it.

Time is the first axis. Each `smooth` returns, from the start on, the smoothed mean less the
filtered one, and the smoothed covariance; then the covariance of each state with the one before.
No angles are subtracted, since the shifts are built from the filter's own corrections.
"""

from typing import NamedTuple

import numpy as np

from estim._checks import Array
from estim._numerics.linalg import regress, times
from estim._numerics.roots import lower_root, root_of_sum


class Links(NamedTuple):
    """The covariance form: P from the start on, the fit of f about it, and the corrections.

    The fit is B for the root that `lower_root` gives or, if `jacobians`, the matrix F.
    """

    P: Array
    B: Array
    noise: Array
    move: Array
    jacobians: bool = False

    def smooth(self) -> tuple[Array, Array, Array]:
        """Rauch, Tung and Striebel's recursion, with each covariance a sum of squares."""
        L = lower_root(self.P[:-1])
        B = self.B @ L if self.jacobians else self.B
        C = regress(L @ B.mT, B @ B.mT + self.noise)
        left = L - C @ B
        own = left @ left.mT + C @ self.noise @ C.mT
        shift, P = np.zeros(self.P.shape[:-1]), self.P.copy()
        for k in reversed(range(len(C))):
            shift[k] = times(C[k], shift[k + 1] + self.move[k])
            P[k] = own[k] + C[k] @ P[k + 1] @ C[k].mT
        return shift, P, P[1:] @ C.mT


class RootLinks(NamedTuple):
    """The square-root form: L from the start on, and the rotations of both halves of each step."""

    L: Array
    ahead: Array
    offset: Array
    onward: Array

    def smooth(self) -> tuple[Array, Array, Array]:
        """Smooth the error e in units of L. Nothing is inverted, so P_pred may be singular."""
        n = self.L.shape[-1]
        C, own = self.ahead[..., :n] @ self.onward, self.ahead[..., n:]
        offset = times(self.ahead[..., :n], self.offset)
        mean, root = np.zeros(self.L.shape[:-1]), np.empty(self.L.shape)
        root[-1] = np.eye(n)
        for k in reversed(range(len(C))):
            mean[k] = offset[k] + times(C[k], mean[k + 1])
            root[k] = root_of_sum(own[k], C[k] @ root[k + 1])
        L = self.L @ root
        return times(self.L, mean), L @ L.mT, L[1:] @ (self.L[:-1] @ C @ root[1:]).mT
