"""The numbers quoted in the chapter on continuous time and coloured noise."""

import numpy as np

import estim
from estim_demos import load

boat, uneven, bucy = load("ignored-colour"), load("uneven-samples"), load("nearing-bucy")
shaped, gusts = load("shaped-noise"), load("lasting-gusts")
differenced, pendulum = load("differenced-noise"), load("coloured-pendulum")
spring = load("one-step-noise")(system="spring", dt=3.0)

constant = estim.StateSpace(F=1, H=1, Q=0, R=1 - 0.9**2)
worth = 1 / estim.differencing_filter(constant, np.zeros(100), 0, 1e8, Psi=0.9).P[-1, 0, 0]


def tooth(rate: int) -> float:
    frame = bucy(rate=rate)
    return float(frame["before"] - frame["after"])
