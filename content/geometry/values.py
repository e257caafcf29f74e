"""The numbers quoted in the chapter on the geometry of least squares."""

import numpy as np

import estim
from estim_demos import load

plane = load("plane-of-fits")()
shadow = load("vector-shadow")()
rows = load("projector-rows")
triangle = load("turn-to-triangle")
closing = load("closing-columns")
kept = load("digits-kept")

cart = estim.fit_polynomial([-1, 0, 1], [1, 5, 3], degree=1)
explained = 1 - cart.rss / np.sum((np.array([1, 5, 3]) - 3) ** 2)

years = np.arange(1946.0, 1957.0)
raw, centred = (estim.condition_number(np.vander(t, 3)) for t in (years, (years - 1951) / 5))
