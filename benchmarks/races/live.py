"""Live steps against filterpy's predict() and update(), one measurement at a time."""

from collections.abc import Callable
from functools import partial

import numpy as np
from filterpy.kalman import KalmanFilter

import estim
from estim._checks import Array
from timing import Race

STEPS = 2000

Model = tuple[Array, Array, Array, Array]


def plane(dt: float) -> Model:
    """Two positions and their velocities, of which the positions are measured."""
    axis = estim.kinematic_model(1, dt, 0.1, 4.0)
    F, H, Q, R = (np.kron(np.eye(2), M) for M in (axis.F, axis.H, axis.Q, axis.R))
    return F, H, Q, R


def by_filterpy(model: Model, z: Array, own: list[dict[str, Array]]) -> Array:
    live, x = KalmanFilter(4, 2), []
    live.F, live.H, live.Q, live.R = model
    live.x, live.P = np.zeros(4), 100 * np.eye(4)
    for reading, matrices in zip(z, own, strict=True):
        live.predict(**matrices)
        live.update(reading)
        x.append(live.x)
    return np.array(x)


def by_live_filter(model: Model, z: Array, own: list[dict[str, Array]]) -> Array:
    live, x = estim.LiveFilter(estim.StateSpace(*model), np.zeros(4), 100.0), []
    for reading, matrices in zip(z, own, strict=True):
        live.predict(**matrices)
        live.update(reading)
        x.append(live.x)
    return np.array(x)


def by_steps(model: Model, z: Array, own: list[dict[str, Array]]) -> Array:
    F, H, Q, R = model
    x, P, estimates = np.zeros(4), 100 * np.eye(4), []
    for reading in z:
        x, P = estim.kalman_predict(x, P, F, Q)
        x, P = estim.kalman_update(x, P, reading, H, R)
        estimates.append(x)
    return np.array(estimates)


def races() -> list[Race]:
    """`LiveFilter` also checks its arguments, watches its round-off and sums the likelihood."""
    F, H, Q, R = model = plane(1.0)
    rng = np.random.default_rng(0)
    z = rng.normal(size=(STEPS, 2)).cumsum(axis=0)
    regular: list[dict[str, Array]] = [{}] * STEPS
    uneven = [{"F": M[0], "Q": M[2]} for M in map(plane, rng.uniform(0.5, 1.5, STEPS))]

    def race(
        name: str,
        ours: Callable[[Model, Array, list[dict[str, Array]]], Array],
        model: Model,
        own: list[dict[str, Array]],
        target: float | None,
    ) -> Race:
        job = f"{name}, 4 states, {STEPS:,} steps"
        theirs = partial(by_filterpy, model, z, own)
        return Race(job, "filterpy", partial(ours, model, z, own), theirs, target)

    return [
        race("kalman_predict and kalman_update", by_steps, model, regular, 1),
        race(
            "kalman_predict and kalman_update, P never steady",
            by_steps,
            (F, H, 0 * Q, R),
            regular,
            1,
        ),
        race("LiveFilter", by_live_filter, model, regular, 1),
        race("LiveFilter, P never steady", by_live_filter, (F, H, 0 * Q, R), regular, 1),
        race("LiveFilter, a new F and Q at each step", by_live_filter, model, uneven, None),
    ]
