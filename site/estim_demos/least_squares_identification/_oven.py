"""A small oven, sampled once a minute: heater voltage in, temperature out."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Array

POLE, B = 0.9, 0.2
SENSOR = estim.Plant(b=[B], f=[-POLE])  # the noise is added to the reading
DRAUGHT = estim.Plant(a=[-POLE], b=[B])  # the noise heats and cools the oven itself


def signals(rng: Generator, *shape: int) -> tuple[Array, Array]:
    """A heater switched at random between ±1 V about its working point, and unit white noise."""
    return np.sign(rng.standard_normal(shape)), rng.standard_normal(shape)


def regression(u: Array, y: Array) -> Array:
    """The rows (−y, u) of a first-order ARX model, as (runs, N − 1, 2), from (N, runs) signals."""
    return np.stack([-y[:-1].T, u[:-1].T], axis=-1)
