"""The numbers quoted in the chapter on recursive least squares."""

import numpy as np

import estim
from estim_demos import load
from estim_demos.recursive_least_squares.forms_part import sweep

room, more = load("room-step-by-step"), load("one-more-reading")
news, hand = load("gain-and-innovation"), load("hand-set-gain")()
scatter, turns = load("promised-scatter"), load("together-or-in-turn")

pair = estim.covariance_recursion([[1, 1, 1], [1, 1, 1 + 1e-8]], 1e-16, 1.0)[-1].diagonal()

# The text says that Joseph's form goes negative, which has to hold in the reader's Python too.
assert np.any(sweep("pair", "joseph", "float32")[1] < 0)
