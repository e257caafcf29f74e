"""As its step shrinks, the discrete filter's saw-tooth closes on the Kalman-Bucy curve."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, Toggle, demo

A, H, QC, RC, P0, DURATION = [[0, 1], [0, 0]], [[1, 0]], np.diag([0, 1.0]), 1.0, 1.0, 6
GRID = np.linspace(0, DURATION, 121)
BUCY = estim.kalman_bucy_covariance(A, H, QC, RC, GRID, P0)[:, 0, 0]


@demo(
    T("From steps to a flow", "从离散到连续"),
    rate=Slider(T("Readings a second", "每秒量测次数"), 1, 32, value=2, play=True),
    keep=Toggle(T("Keep R fixed instead", "改为保持 R 不变")),
)
def frame(rate: int, keep: bool) -> Frame:
    dt, N = 1 / rate, DURATION * rate
    step = estim.discretise(A, QC, dt)
    model = estim.StateSpace(step.F, H, step.Q, RC if keep else RC / dt)
    result = estim.kalman_filter(model, np.zeros(N), P0=P0)
    before, after = result.P_pred[:, 0, 0], result.P[:, 0, 0]

    plot = Plot(
        Axis(T("time (s)", "时间 (s)"), (0, DURATION + 0.05)),
        Axis(T("variance of position (m²)", "位置的方差 (m²)"), (0, 3.6)),
        height=290,
    )
    # The corners of the saw-tooth, joined by straight lines.
    t = np.r_[0, np.repeat(dt * np.arange(1, N + 1), 2)]
    teeth = np.r_[P0, np.column_stack([before, after]).ravel()]
    plot.line(t, teeth, "est", T("discrete filter", "离散滤波"), width=1.5)
    plot.line(GRID, BUCY, "truth", T("Kalman-Bucy", "卡尔曼-布西滤波"), dash="dashed")
    return Frame(
        [plot],
        {
            "before": Number(T("Before a reading", "量测前"), before[-1], ".3f", unit="m²"),
            "after": Number(T("After it", "量测后"), after[-1], ".3f", unit="m²", colour="est"),
            "bucy": Number(T("Continuous", "连续滤波"), BUCY[-1], ".3f", unit="m²", colour="truth"),
        },
    )
