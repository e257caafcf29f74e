"""The numbers quoted in the chapter on fitting curves."""

import numpy as np

import estim
from estim_demos import load
from estim_demos.kit import dataset

co2 = load("co2-trend-season")
bases = load("choice-of-basis")
moving = load("moving-sum-weights")
polynomials = load("powers-or-gram")
heights = load("floating-heights")
pinned = load("pinned-fit")

readings = np.isfinite(dataset("co2")["co2"]).sum()
norms = estim.gram_squared_norms(10, 4)
a = estim.fit_gram_polynomial(dataset("steel")["output"], 4).coef
drops = a**2 * norms
line_variance = estim.fit_polynomial(np.arange(11), dataset("steel")["output"], 1).sigma2
