"""Weights pull a line towards the readings that carry them; only their ratio matters."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, LogSlider, Number, Plot, T, demo

TIMES = np.arange(1.0, 13.0)
H = np.column_stack([np.ones_like(TIMES), TIMES])
TRUTH = np.array([5.0, 1.0])
POOR = np.arange(12) % 2 == 1
R = np.where(POOR, 9.0, 0.09)


@demo(
    T("Weights on a line", "给直线拟合加权"),
    seed=6,
    ratio=LogSlider(T("Weight, poor ÷ good", "权之比：差 ÷ 好"), 1e-4, 100, value=1, per_decade=4),
    factor=LogSlider(T("Factor on all weights", "全体权的公因子"), 0.01, 10, value=1, per_decade=4),
)
def frame(ratio: float, factor: float, rng: Generator) -> Frame:
    z = H @ TRUTH + np.sqrt(R) * rng.standard_normal(len(H))
    W = factor * np.where(POOR, ratio, 1.0)
    x = estim.weighted_least_squares(H, z, W)
    P = estim.weighted_error_covariance(H, W, R)
    costs = W * (z - H @ x) ** 2

    time = Axis(T("time t (s)", "时间 t (s)"), (0.3, 12.7))
    fit = Plot(time, Axis(T("distance (cm)", "距离 (cm)"), (-1, 24)), height=250)
    reach = 2 * np.sqrt(np.sum(H @ P * H, axis=1))
    fit.band(TIMES, H @ x - reach, H @ x + reach, "est", T("fit ± 2σ", "拟合 ± 2σ"))
    fit.line(TIMES, H @ TRUTH, "truth", T("truth", "真值"), dash="dashed")
    fit.line(TIMES, H @ x, "est")
    fit.points(TIMES[~POOR], z[~POOR], "meas", T("good", "好读数"), size=8)
    fit.points(TIMES[POOR], z[POOR], "meas", T("poor", "差读数"), size=8, hollow=True)

    terms = Plot(time, Axis(T("cost wr²", "代价 wr²"), (1e-5, 1e5), log=True), height=150)
    terms.bars(TIMES, np.maximum(costs, 1e-5), "resid", width=0.4, base=1e-5)
    error = T("Its standard deviation", "其标准差")
    return Frame(
        [fit, terms],
        {
            "speed": Number(T("Speed (true: 1)", "速度（真值 1）"), x[1], ".3f", unit="cm/s"),
            "error": Number(error, np.sqrt(P[1, 1]), ".3f", unit="cm/s", colour="est"),
            "cost": Number(T("Least cost J", "最小代价 J"), costs.sum(), ".3f", colour="resid"),
        },
    )
