"""A boat whose position is read once a second by a receiver with a wandering error."""

import numpy as np
from numpy.random import Generator

import estim

STEPS, VARIANCE = 120, 9.0
TIMES = np.arange(1, STEPS + 1)
BOAT = estim.kinematic_model(1, 1.0, q=0.001, r=0.0)
P0 = np.diag([25.0, 0.04])
LARGER_P0 = np.diag([25.0, 0.04, VARIANCE])


def voyage(shaping: estim.StateSpace, rng: Generator) -> estim.Simulation:
    """Position, velocity and the receiver's error, with the readings."""
    larger = estim.augment_measurement_noise(BOAT, shaping)
    return estim.simulate(larger, STEPS, seed=rng, P0=LARGER_P0)
