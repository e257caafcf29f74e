"""A simulated tank: its level y (cm) answers the valve u (%), and an outflow disturbs it."""

import estim
from estim_demos.kit import Array, T

A, B, GAIN = -0.8, 1.0, 0.5
TANK = ([0, B], [1, A])

TRUE = T("true", "真值")
TEST_SIGNAL = T("Test signal (%)", "试验信号幅度 (%)")


def disturbance(white: Array) -> Array:
    """The level that a white outflow would leave, with noise of 0.5 cm a step."""
    return estim.transfer(0.5, [1, A], white)
