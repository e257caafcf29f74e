"""A simulated beam with two modes of vibration, two shakers (N) and two sensors (mm)."""

import numpy as np

import estim
from estim_demos.kit import Array, Axis, T


def _mode(radius: float, angle: float) -> Array:
    cos, sin = np.cos(angle), np.sin(angle)
    return radius * np.array([[cos, sin], [-sin, cos]])


BEAM = estim.Realisation(
    F=np.kron(np.diag([1, 0]), _mode(0.86, 0.5)) + np.kron(np.diag([0, 1]), _mode(0.82, 1.5)),
    B=[[0.3, 0.2], [1.0, 0.7], [0.1, -0.1], [0.5, -0.6]],
    H=[[1.0, 0, 0.5, 0], [0.7, 0, -0.6, 0]],
)
LAGS = np.arange(1, 26)
RESPONSE = BEAM.markov_parameters(len(LAGS))

LAG = Axis(T("lag k (samples)", "滞后 k (拍)"), (0, 26))
TRUE = T("true", "真值")


def percent_off(g: Array) -> float:
    """The error of these Markov parameters, in per cent of the size of the true ones."""
    return float(100 * np.linalg.norm(g - RESPONSE) / np.linalg.norm(RESPONSE))
