"""The numbers quoted in the chapter on prediction-error methods."""

import numpy as np

from estim_demos import load

whiten = load("whiten-the-errors")
surface = load("down-the-surface")
four = load("four-structures")
simple = load("where-it-fits")
rule = load("step-sizes")
recursions = load("two-recursions")
trial = load("order-on-trial")

right_start = np.array([[0.5, 2.0]])
