"""The numbers quoted in the chapter on time series."""

import math

import estim
from estim_demos import load
from estim_demos.time_series.trend_and_season import fitted

spots = load("sunspot-forecast")
resonance = load("damped-resonance")
mirror = load("mirror-peaks")
carbon = load("trend-and-season")
order = load("sunspot-order")

airline = fitted(1, 1)
by_hand = estim.yule_walker([1, 0.8, 0.4])[0]
by_hand_third = by_hand @ [0.4, 0.8]
# AIC takes one needless term when a chi-square variable of one degree of freedom exceeds 2.
overfit = math.erfc(1)
