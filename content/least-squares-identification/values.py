"""The numbers quoted in the chapter on least-squares identification."""

import numpy as np

from estim_demos import load
from estim_demos.least_squares_identification._oven import POLE, B

oven = load("noisy-thermometer")
settle = load("settling-wrong")
instrument = load("choose-an-instrument")
five = load("five-methods")
race = load("sample-by-sample")
drift = load("drifting-plant")

signal_power = B**2 / (1 - POLE**2)
shrunk_pole = POLE * signal_power / (signal_power + 0.2**2)
shrunk_gain = B / (1 - shrunk_pole)
memories = np.geomspace(2, 200, 13)
