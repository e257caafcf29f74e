"""The numbers quoted in the chapter on stability."""

import numpy as np

import estim
from estim_demos import load
from estim_demos.stability.pole_paths import model

carts, swing = load("choose-sensors"), load("blind-sampling")
corridor, starts = load("covariance-corridor"), load("many-starts")
poles, frozen = load("pole-paths"), load("frozen-gain")

stick = np.abs(np.linalg.eigvals(model("stick", 1.0).F)).max()
walk = estim.steady_state(estim.StateSpace(F=1, H=1, Q=1, R=1))
