"""A drone flies a level figure of eight, with a position fix each second except in an outage."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.flight_applications._strapdown import Strapdown
from estim_demos.flight_applications._trial import draw
from estim_demos.kit import Array

STEPS, LAP, FIX_NOISE = 60, 62, 2.0
TIMES = np.arange(1.0, STEPS + 1)
SPREAD = np.array([2, 2, 0.5, 0.5, np.radians(3), 0.1, 0.1, np.radians(0.2)])
BODY = Strapdown(8, 1.0, gravity=0.0)
MODEL = estim.NonlinearModel(
    BODY.move,
    lambda x, u: x[:, :2],
    BODY.process_noise(),
    FIX_NOISE**2 * np.eye(2),
    f_jacobian=BODY.jacobian,
    h_jacobian=lambda x, u: np.eye(2, 8),
    state_angles=[4],
)


def navigate(
    start: int, length: int, biases: bool, runs: int, rng: Generator, heading: float = 3.0
) -> tuple[Array, Array, estim.NonlinearResult]:
    """Return the true states, the fixes and the filter's result, with runs on the first axis.

    No fix comes for `length` seconds after `start`. Without `biases` the filter takes them for
    zero. The first heading is in doubt by `heading` degrees.
    """
    phase = 2 * np.pi / LAP * np.r_[0, TIMES]
    velocity = 15 * np.c_[np.cos(phase), np.cos(2 * phase)]
    angle = np.unwrap(np.arctan2(velocity[:, 1], velocity[:, 0]))
    spread = np.r_[SPREAD[:4], np.radians(heading), SPREAD[5:]]
    off = draw(rng, spread, runs)
    x, u = BODY.fly(velocity, angle, -off[:, 5:], rng)
    z = x[:, 1:, :2] + draw(rng, np.full(2, FIX_NOISE), runs, STEPS)
    z[:, start : start + length] = np.nan
    P0 = np.diag(np.r_[spread[:5], spread[5:] * biases] ** 2)
    return x[:, 1:], z, estim.extended_filter(MODEL, z, x[:, 0] + off, P0, u)


def errors(x: Array, estimate: Array) -> Array:
    """The estimate less the truth, with the heading wrapped."""
    error = estimate - x
    error[..., 4] = estim.wrap_angle(error[..., 4])
    return error
