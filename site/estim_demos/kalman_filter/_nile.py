"""The Nile's yearly flow, as a level that wanders beneath noise."""

import estim
from estim_demos.kit import Axis, Slider, T, dataset

NILE = dataset("nile")
YEARS, FLOW = NILE["year"], NILE["volume"]
UNIT = "× 10⁸ m³"
FLOW_AXIS = Axis(T("flow (10⁸ m³)", "径流量 (10⁸ m³)"), (400, 1450))
DRIFT = Slider(T("Yearly drift (10⁸ m³)", "年漂移 (10⁸ m³)"), 0, 200, value=38)


def local_level(drift: float) -> estim.StateSpace:
    """R is the maximum-likelihood value of Durbin and Koopman."""
    return estim.StateSpace(F=1, H=1, Q=drift**2, R=15099)
