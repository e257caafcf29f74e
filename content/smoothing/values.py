"""The numbers quoted in the chapter on smoothing."""

import estim
from estim_demos import load

gap = load("across-the-gap")
tank = load("backward-pass")
nile = load("nile-in-hindsight")
instant = load("one-instant")
wait = load("worth-of-waiting")

filtered = estim.kalman_filter(estim.StateSpace(F=1, H=1, Q=1, R=1), [0, 3, 8])
by_hand = estim.smooth(filtered)
