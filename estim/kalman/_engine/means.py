"""The filter's means, for gains that are known."""

from collections.abc import Callable, Sequence

import numpy as np

from estim._checks import Array
from estim.kalman._engine.scan import condensed, part, recur, times
from estim.kalman._engine.system import System

# Steady steps are worth treating apart, with one matrix for them all, if there are this many.
_LONG = 400


class Means:
    """`x` from the start on, `x_pred` and `innovation`; `gains` gives the K of some steps.

    The steps in each slice of `steady` have one model and one gain.
    """

    def __init__(
        self, system: System, start: Array, gains: Callable[[slice], Array], steady: Sequence[slice]
    ) -> None:
        self.x = np.empty((len(system) + 1, *start.shape))
        self.x[0], k = start, 0
        self.x_pred, self.innovation = np.empty_like(self.x[1:]), np.empty(system.z.shape)
        for steps in steady:
            if steps.stop - steps.start >= _LONG:
                self._follow(system, slice(k, steps.start), gains(slice(k, steps.start)))
                self._follow(system, steps, gains(slice(steps.start, steps.start + 1)))
                k = steps.stop
        self._follow(system, slice(k, len(system)), gains(slice(k, len(system))))

    def _follow(self, system: System, steps: slice, K: Array) -> None:
        count = steps.stop - steps.start
        if not count:
            return
        F, H, z, Bu = (values[steps] for values in (system.F, system.H, system.z, system.Bu))
        if len(K) < count:
            F, H, K = (np.broadcast_to(M[0], (count, *M.shape[1:])) for M in (F, H, K))
        x_pred, innovation, pushed = self.x_pred[steps], self.innovation[steps], condensed(Bu).any()

        def step(k: int | slice, x: Array) -> Array:
            x = times(F[k], x)
            if pushed:
                x += Bu[k]
            x_pred[k] = x
            x += times(K[k], np.subtract(z[k], times(H[k], x), out=innovation[k]))
            return x

        def closed_loop(k: slice) -> Array:
            move, look, gain = (part(condensed(M), k) for M in (F, H, K))
            return move - gain @ (look @ move)

        recur(step, closed_loop, self.x[steps.start : steps.stop + 1])
