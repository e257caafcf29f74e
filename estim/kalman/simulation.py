"""Drawing states and measurements from a model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_mean, as_start_covariance
from estim._checks import Array, as_count
from estim._numerics.roots import root
from estim.kalman.inputs import as_drive, as_feedthrough
from estim.kalman.model import StateSpace, count_steps, unrolled


@dataclass(frozen=True, eq=False)
class Simulation:
    """One draw from a model. For many runs, each field has a first axis of runs.

    Attributes
    ----------
    x : (N, n)
        The true state at each measurement.
    z : (N, m)
        The measurements.
    x0 : (n,)
        The true state one step before the first measurement.
    """

    x: Array
    z: Array
    x0: Array


def simulate(
    model: StateSpace,
    steps: int | None = None,
    *,
    seed: int | np.random.Generator,
    x0: ArrayLike | None = None,
    P0: ArrayLike = 0.0,
    u: ArrayLike | None = None,
    runs: int | None = None,
) -> Simulation:
    """Draw x[k] = F x[k-1] + B u + w and z[k] = H x[k] + D u + v with Gaussian noise.

    For one seed the noise changes smoothly with Q, R and P0, and a longer simulation begins as a
    shorter one does.

    Parameters
    ----------
    model : StateSpace
    steps : int, optional
        Needed for a constant model.
    seed : int or numpy.random.Generator
    x0, P0, u
        As for `kalman_filter`, except that by default the start is exactly x0.
    runs : int, optional
        The number of independent runs.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> simulate(StateSpace(F=0.5, H=2, Q=0, R=0), 3, x0=8, seed=0).z[:, 0]
    array([8., 4., 2.])
    >>> simulate(StateSpace(F=1, H=1, Q=1, R=1), 50, seed=0, runs=1000).z.shape
    (1000, 50, 1)
    """
    N = count_steps(model, steps)
    F, H, _, _ = unrolled(model, N)
    count = 1 if runs is None else as_count("runs", runs, 1)
    n, m = model.n_states, model.n_measurements
    rng = np.random.default_rng(
        seed if isinstance(seed, np.random.Generator) else as_count("seed", seed)
    )
    scatter = rng.standard_normal((count, n)) @ root(as_start_covariance(P0, n)).T
    now = start = as_mean(x0, n, runs) + scatter
    noise = rng.standard_normal((N, count, n + m))
    x = noise[..., :n] @ root(model.Q).mT + as_drive(model, u, N, runs).swapaxes(0, 1)
    for k in range(N):
        x[k] = now = now @ F[k].T + x[k]
    z = x @ H.mT + noise[..., n:] @ root(model.R).mT
    z += as_feedthrough(model, u, N, runs).swapaxes(0, 1)
    if runs is None:
        return Simulation(x[:, 0], z[:, 0], start[0])
    return Simulation(x.swapaxes(0, 1), z.swapaxes(0, 1), start)
