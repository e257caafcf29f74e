"""Two carts on a rail: each choice of sensors leaves its own directions unknown."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, Toggle, demo

STEPS = 60
# The state is position and velocity of cart A, then of cart B.
CARTS = estim.kinematic_model(1, 1.0, q=0.002, r=1.0, axes=2)
SENSORS = np.array([[-1.0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0]])
R, P0 = np.diag([4.0, 0.25, 4.0]), np.diag([25.0, 0.1, 25.0, 0.1])


@demo(
    T("What the sensors cannot see", "传感器看不见什么"),
    gap=Toggle(T("Distance from A to B", "量测 A、B 的间距"), value=True),
    speed=Toggle(T("Speed of B", "量测 B 的速度")),
    fix=Toggle(T("Position of A", "量测 A 的位置")),
    time=Slider(T("Time (s)", "时间 (s)"), 1, STEPS, value=25, play=True),
)
def frame(gap: bool, speed: bool, fix: bool, time: int) -> Frame:
    H = SENSORS * np.array([gap, speed, fix])[:, None]
    hidden = estim.unobservable_directions(CARTS.F, H).shape[1]
    # P does not depend on the readings, so zeros will do.
    model = estim.StateSpace(CARTS.F, H, CARTS.Q, R)
    P = estim.kalman_filter(model, np.zeros((STEPS, 3)), P0=P0).P[:, ::2, ::2]
    of_a, of_gap = np.sqrt(P[:, 0, 0]), np.sqrt(P @ [-1, 1] @ [-1, 1])

    plane = Plot(
        Axis(T("error in A (m)", "A 的位置误差 (m)"), (-36, 36)),
        Axis(T("error in B (m)", "B 的位置误差 (m)"), (-36, 36)),
        equal=True,
        height=240,
    )
    x, y = estim.covariance_ellipse(P0[::2, ::2], sigmas=2).T
    plane.line(x, y, "pred", T("at the start", "初始时刻"), dash="dashed")
    x, y = estim.covariance_ellipse(P[time - 1], sigmas=2).T
    plane.area(x, y, "est", T("now", "当前时刻"), alpha=0.25)

    t = np.arange(1, STEPS + 1)
    history = Plot(
        Axis(T("time (s)", "时间 (s)"), (0, STEPS)),
        Axis(T("st. dev. (m)", "标准差 (m)"), (0, 20)),
        height=170,
    )
    history.line(t, of_a, "est", T("position of A", "A 的位置"))
    history.line(t, of_gap, "alt", T("distance", "间距"), dash="dashed")
    history.vline(time, dash="dotted")
    a, distance = T("St. dev. of A", "A 的标准差"), T("of the distance", "间距的标准差")
    return Frame(
        [plane, history],
        {
            "hidden": Number(T("Unseen directions, of 4", "不能观方向数"), hidden, "d"),
            "a": Number(a, of_a[time - 1], ".2f", unit="m", colour="est"),
            "gap": Number(distance, of_gap[time - 1], ".2f", unit="m", colour="alt"),
        },
    )
