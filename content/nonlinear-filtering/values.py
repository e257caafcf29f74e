"""The numbers quoted in the chapter on nonlinear filtering."""

import numpy as np

import estim
from estim_demos import load

banana = load("range-and-bearing")
swing = load("where-to-linearise")
bend = load("tangent-and-bend")
again = load("iterating-the-update")
trial = load("four-filters-on-trial")
pendulum = load("pendulum-of-unknown-length")
cut = load("bearings-across-the-cut")

square = estim.NonlinearModel(lambda x: x, lambda x: x**2, Q=0, R=1e-12)
roots = [estim.iterated_filter(square, [4.0], 1, 1, iterations=i).x[0, 0] for i in (1, 2, 3)]
sag = estim.second_order_transform(
    lambda x: np.hypot(x[..., 0], x[..., 1]), [0, 1000], np.diag([100.0**2, 0])
)
