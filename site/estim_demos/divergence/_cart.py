"""A cart on a track, whose position is read once a second with noise of 3 m."""

import numpy as np

import estim
from estim_demos.kit import Array, Axis, T

NOISE = 3.0
TIME = np.arange(1.0, 101)
SECONDS = Axis(T("time (s)", "时间 (s)"), (0, 100))
X0, P0 = np.array([0.0, 1.0]), np.diag([25.0, 1.0])
TURN = 40, 50
PUSH = np.array([[0.5], [1.0]])


def cart(q: float, r: float = NOISE**2) -> estim.StateSpace:
    """Position and speed, with a random acceleration of variance q in each second."""
    return estim.StateSpace([[1, 1], [0, 1]], [[1, 0]], q * PUSH @ PUSH.T, r)


def path(braking: float) -> Array:
    """The cart rolls at 1 m/s, and is pushed back for ten seconds."""
    begun, ended = (np.maximum(TIME - moment, 0) for moment in TURN)
    return TIME - braking * (begun**2 - ended**2) / 2


def rms(error: Array) -> float:
    return float(np.sqrt(np.mean(error**2)))
