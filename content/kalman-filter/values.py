"""The numbers quoted in the chapter on the Kalman filter."""

import numpy as np

import estim
from estim_demos import load

boat = load("plane-tracking")
ball = load("thrown-ball")
weights = load("filter-weights")
cart = load("half-steps")
ladder = load("filter-ladder")
white = load("orthogonal-innovations")
shared = load("shared-noise")
nile = load("nile-level")

by_hand = estim.kalman_filter(estim.StateSpace(F=1, H=1, Q=1, R=2), [4, np.nan, 7], x0=0, P0=1)
