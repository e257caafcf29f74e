"""The numbers quoted in the chapter on smoothing."""

import estim
from estim_demos import load

gap = load("across-the-gap")
tank = load("backward-pass")
nile = load("nile-in-hindsight")
instant = load("one-instant")
wait = load("worth-of-waiting")

first, last = instant(later=0), instant(later=30)
kept = {state: 100 * (last[state] / first[state]) ** 2 for state in ("position", "velocity")}

filtered = estim.kalman_filter(estim.StateSpace(F=1, H=1, Q=1, R=1), [0, 3, 8])
by_hand = estim.smooth(filtered)
