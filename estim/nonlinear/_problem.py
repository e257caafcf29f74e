"""The checked arguments of a nonlinear filter."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_mean, as_start_covariance
from estim._checks import Array, Mask, as_array
from estim.kalman.inputs import as_measurements
from estim.kalman.model import StateSpace, each_step
from estim.nonlinear._function import Map
from estim.nonlinear.model import NonlinearModel, as_inputs, as_nonlinear, maps

_FORMS = ("joseph", "sqrt")


class Problem(NamedTuple):
    """Time is the first axis, and for many runs they are the second. z is zero where not `seen`."""

    model: NonlinearModel
    z: Array
    seen: Mask
    x0: Array
    P0: Array
    u: list[Array | None]
    form: str

    @property
    def runs(self) -> int | None:
        """The number of runs; None if z came without such an axis."""
        return self.z.shape[1] if self.z.ndim == 3 else None

    def steps(
        self, Q: Array, R: Array
    ) -> Iterator[tuple[Map, Map, Array, Array, Array, Mask | None]]:
        """Yield f, h, Q, R, z and what is seen of it (None for all) at each step."""
        N = len(self.z)
        complete = np.asarray(self.seen.reshape(N, -1).all(axis=1)).tolist()
        noises = each_step("Q", Q, N), each_step("R", R, N)
        for k, (u, Q, R, z) in enumerate(zip(self.u, *noises, self.z, strict=True)):
            f, h = maps(self.model, u)
            yield f, h, Q, R, z, None if complete[k] else self.seen[k]


def as_problem(
    model: NonlinearModel,
    z: ArrayLike,
    x0: ArrayLike,
    P0: ArrayLike,
    u: ArrayLike | None,
    form: str,
) -> Problem:
    """Check a filter's arguments."""
    n = as_nonlinear(model).n_states
    if not isinstance(form, str) or form not in _FORMS:
        raise ValueError(f'form must be "joseph" or "sqrt", got {form!r}')
    same_sizes = StateSpace(np.eye(n), np.zeros((model.n_measurements, n)), model.Q, model.R)
    z, many = as_measurements(same_sizes, z)
    runs, stack = (len(z), (len(z),)) if many else (None, ())
    z, x0 = z.swapaxes(0, 1) if many else z[0], as_mean(as_array("x0", x0), n, runs)
    x0 = np.broadcast_to(x0, (*stack, n)) if many else x0[0]
    P0 = np.broadcast_to(as_start_covariance(P0, n), (*stack, n, n))
    seen = ~np.isnan(z)
    return Problem(model, np.where(seen, z, 0.0), seen, x0, P0, as_inputs(u, len(z), runs), form)
