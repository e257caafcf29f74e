"""A ball thrown straight up. Its state is height and velocity; gravity is the known input."""

import numpy as np

from estim_demos.kit import Axis, T

DT, STEPS = 0.1, 40
TIMES = DT * np.arange(1, STEPS + 1)
F = np.array([[1, DT], [0, 1]])
B = np.array([[DT**2 / 2], [DT]])
Q = np.zeros((2, 2))
GRAVITY = np.full(STEPS, -9.8)
TIME_AXIS = Axis(T("time (s)", "时间 (s)"), (0, 4.1))
