"""The numbers quoted in the chapter on weighted least squares."""

import numpy as np

import estim
from estim_demos import load

mix = load("two-rangefinders")
line = load("weighted-line")
nested = load("nested-ellipses")
gap = load("schwarz-ellipses")
bound = load("beat-the-bound")
cloud = load("whitening-cloud")()
divisor = load("which-divisor")

twice = np.ones((2, 1))
best_share = estim.weighted_gain(twice, [1, 1 / 9])[0, 1]
doubled = np.sqrt(estim.weighted_error_covariance(twice, [1, 2 / 9], [1, 9])[0, 0])
shared = estim.weighted_gain(twice, np.linalg.inv([[1, 1.8], [1.8, 4]]))[0]

three = estim.least_squares(np.ones((3, 1)), [100, 103, 94], cov=[1, 4, 4])
