"""The warming room, read ten times a minute for ten minutes."""

import numpy as np

from estim_demos.kit import T

TRUTH, VARIANCE = np.array([20.0, 2.0]), 2.0
TIMES = np.arange(100) / 10
STEPS = np.arange(1, TIMES.size + 1)
H = np.column_stack([np.ones_like(TIMES), TIMES])

READINGS = T("Readings k", "读数个数 k")
STEP = T("reading k", "读数序号 k")
