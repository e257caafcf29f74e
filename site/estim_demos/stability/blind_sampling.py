"""A spring that is read every half period hides its velocity."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

SIGMA, DURATION = 0.2, 13.0
OMEGA = np.pi / 2  # a period of 4 s
A, H = np.array([[0, 1], [-(OMEGA**2), 0]]), np.array([[1.0, 0.0]])


@demo(
    T("Reading in step with the swing", "与振动同步的采样"),
    step=Slider(T("Time between readings (s)", "采样间隔 (s)"), 0.2, 2.4, value=1.8, step=0.05),
    count=Slider(T("Readings L", "量测次数 L"), 2, 6, value=4),
)
def frame(step: float, count: int) -> Frame:
    F = estim.matrix_exponential(A * step)
    gramian = estim.observability_gramian(F, H, R=SIGMA**2, steps=count)

    t, read = np.linspace(0, DURATION, 261), step * np.arange(count)
    rows = np.column_stack([np.cos(OMEGA * t), np.sin(OMEGA * t) / OMEGA])  # H exp(A t)
    plot = Plot(
        Axis(T("time (s)", "时间 (s)"), (-0.3, DURATION)),
        Axis(T("position (m)", "位置 (m)"), (-2.6, 2.6)),
        height=270,
    )
    blind = np.linalg.cond(gramian) > 1e12
    speed: float | T = T("unknown", "无法确定")
    if blind:
        others = rows @ [[1, 1, 1, 1], [-3, -1.5, 1.5, 3]]
        plot.line(t, others.T, "alt", T("motions that fit as well", "同样吻合的运动"), width=1)
    else:
        P = np.linalg.inv(gramian)
        spread, speed = 2 * np.sqrt((rows @ P * rows).sum(axis=1)), np.sqrt(P[1, 1])
        band = T("what the readings allow (2σ)", "量测所容许的范围 (2σ)")
        plot.band(t, rows[:, 0] - spread, rows[:, 0] + spread, "est", band, alpha=0.25)
    plot.line(t, rows[:, 0], "truth", T("true motion", "真实运动"))
    plot.points(read, np.cos(OMEGA * read), "meas", T("times of reading", "采样时刻"), size=9)
    label = T("St. dev. of the first velocity", "初速度的标准差")
    return Frame(
        [plot],
        {
            "rank": Number(T("Rank of the Gramian", "格拉姆矩阵的秩"), 1 if blind else 2, "d"),
            "speed": Number(label, speed, ".2f", unit="" if blind else "m/s", colour="est"),
        },
    )
