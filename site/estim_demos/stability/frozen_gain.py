"""What a cart's filter loses by keeping one gain from the first step to the last."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, LogSlider, Number, Plot, T, demo

STEPS, NOISE = 50, 0.01
CART = estim.kinematic_model(1, 1.0, q=NOISE, r=1.0)


@demo(
    T("One gain for ever", "一成不变的增益"),
    P0=LogSlider(T("Variance at the start", "初始方差"), 0.01, 10, value=10),
    factor=LogSlider(T("Q assumed / true Q", "设计所用 Q / 真实 Q"), 0.01, 100, value=1),
)
def frame(P0: float, factor: float) -> Frame:
    K = estim.steady_state(estim.kinematic_model(1, 1.0, q=factor * NOISE, r=1.0)).K
    frozen = np.sqrt(estim.error_covariance(CART, K, P0, steps=STEPS)[:, 0, 0])
    best = np.sqrt(estim.kalman_filter(CART, np.zeros(STEPS), P0=P0).P[:, 0, 0])
    joseph = np.eye(2) - K @ CART.H
    limit = estim.solve_lyapunov(joseph @ CART.F, joseph @ CART.Q @ joseph.T + K @ CART.R @ K.T)
    loss = np.sqrt(limit[0, 0] / estim.steady_state(CART).P[0, 0])

    k, top = np.arange(1, STEPS + 1), max(4.5, 1.05 * frozen.max())
    plot = Plot(
        Axis(T("time (s)", "时间 (s)"), (0, STEPS)),
        Axis(T("true st. dev. of position (m)", "位置误差的真实标准差 (m)"), (0, top)),
        height=280,
    )
    plot.hline(1.0, "meas", T("one reading", "单次量测"))
    plot.line(k, best, "est", T("Kalman filter", "卡尔曼滤波"))
    plot.line(k, frozen, "alt", T("constant gain", "常增益滤波"), dash="dashed")
    return Frame(
        [plot],
        {
            "peak": Number(
                T("Worst, constant gain", "常增益的峰值"),
                frozen.max(),
                ".2f",
                unit="m",
                colour="alt",
            ),
            "best": Number(
                T("Worst, Kalman", "卡尔曼滤波的峰值"), best.max(), ".2f", unit="m", colour="est"
            ),
            "loss": Number(T("Ratio in the long run", "稳态时两者之比"), loss, ".2f"),
        },
    )
