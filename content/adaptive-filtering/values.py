"""The numbers quoted in the chapter on choosing Q and R."""

import numpy as np

from estim_demos import load
from estim_demos.adaptive_filtering._surface import DROP, best, heights

boat, nile, climb = load("tune-by-hand"), load("nile-likelihood"), load("em-climb")
sensor, both = load("changing-sensor"), load("both-at-once")
turn, twins = load("raised-q"), load("twin-models")

fit = best()
drift, noise = np.meshgrid(np.arange(1.0, 200), np.arange(1.0, 220))
allowed = heights(drift, noise) > fit.loglik - DROP
drifts, noises = drift[allowed], noise[allowed]
