"""Drawing states and measurements from a nonlinear model."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import as_array
from estim.kalman.model import StateSpace
from estim.kalman.simulation import Simulation, simulate
from estim.nonlinear.angles import wrapped
from estim.nonlinear.model import NonlinearModel, as_inputs, as_nonlinear, maps


def simulate_nonlinear(
    model: NonlinearModel,
    steps: int | None = None,
    *,
    seed: int | np.random.Generator,
    x0: ArrayLike,
    P0: ArrayLike = 0.0,
    u: ArrayLike | None = None,
    runs: int | None = None,
) -> Simulation:
    """Draw x[k] = f(x[k-1]) + w and z[k] = h(x[k]) + v with Gaussian noise.

    The arguments, the result and the noise for a given seed are those of `simulate`. Angles are
    wrapped.

    Examples
    --------
    >>> model = NonlinearModel(f=lambda x: x**2, h=lambda x: -x, Q=0, R=0)
    >>> simulate_nonlinear(model, 3, x0=2, seed=0).z[:, 0]
    array([  -4.,  -16., -256.])
    """
    n, m = as_nonlinear(model).n_states, model.n_measurements
    # A model that forgets its state has w for its states and v for its measurements.
    bare = StateSpace(np.zeros((n, n)), np.zeros((m, n)), model.Q, model.R)
    count = 1 if runs is None else runs
    noise = simulate(bare, steps, seed=seed, x0=as_array("x0", x0), P0=P0, runs=count)
    x, z, now = noise.x, noise.z, noise.x0
    inputs = as_inputs(u, x.shape[1], runs)
    for k, held in enumerate(inputs):
        f, h = maps(model, held)
        x[:, k] = now = f.wrap(f(now) + x[:, k])
        z[:, k] = h.wrap(h(now) + z[:, k])
    start = wrapped(noise.x0, model.state_angles)
    return Simulation(x[0], z[0], start[0]) if runs is None else Simulation(x, z, start)
