"""A pendulum with the state (angle, rate), seen from below by a camera ten times a second."""

import numpy as np

import estim
from estim_demos.kit import Array, Axis, T

DT = 0.1
Q = np.diag([0.0, 0.02**2])


def rate(x: Array, length: Array | float = 1.0) -> Array:
    """The motion under gravity, for a length in metres."""
    pull = -9.81 / length * np.sin(x[..., :1])
    return np.concatenate([x[..., 1:], pull], axis=-1)


def sideways(x: Array, length: Array | float = 1.0) -> Array:
    """What the camera sees: how far the bob is from the vertical."""
    return length * np.sin(x[..., :1])


swing = estim.runge_kutta(rate, DT)


def seconds(steps: int) -> Axis:
    return Axis(T("time (s)", "时间 (s)"), (0, steps * DT))


def rms_degrees(error: Array) -> float:
    return float(np.degrees(np.sqrt(np.mean(error**2))))
