"""Squared bias, variance and risk of ridge against the penalty, with the Hoerl-Kennard bound."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, LogSlider, Number, Plot, Slider, T, demo
from estim_demos.shrinkage._twins import CORRELATION, twins

PENALTIES, VAR = np.logspace(-4, 1, 101), 0.25


@demo(
    T("The ridge bargain", "岭估计的得与失"),
    k=LogSlider(T("Penalty k", "岭参数 k"), 1e-4, 10, value=0.1),
    gap=Slider(T("True x₁ − x₂", "真实的 x₁ − x₂"), 0.0, 8.0, value=1.0, step=0.5),
    rho=CORRELATION,
)
def frame(k: float, gap: float, rho: float) -> Frame:
    H, x = twins(rho), np.array([3 + gap, 3 - gap]) / 2
    path = estim.ridge_error(H, x, VAR, PENALTIES)
    plain, yours = estim.ridge_error(H, x, VAR, [0, k]).risk
    # The theorem's axes are the sum and the difference, also when the singular values are equal.
    bound = estim.hoerl_kennard_bound(twins(max(rho, 0.01)), x, VAR)

    plot = Plot(
        Axis(T("penalty k", "岭参数 k"), (1e-4, 10), log=True),
        Axis(T("squared error", "误差的平方"), (0, 1.7 * plain)),
        height=290,
    )
    plot.band([1e-4, bound], 0, 1.7 * plain, "truth", T("sure gain", "必有改进"), alpha=0.08)
    plot.hline(plain, "alt", T("least squares", "最小二乘"))
    plot.line(PENALTIES, path.variance, "est", T("variance", "方差"), dash="dotted")
    plot.line(PENALTIES, path.squared_bias, "resid", T("squared bias", "偏差的平方"), dash="dashed")
    plot.line(PENALTIES, path.risk, "est", T("risk", "风险"), width=3)
    plot.vline(k, dash="dotted")
    plot.points(k, yours, "est", size=10)
    return Frame(
        [plot],
        {
            "plain": Number(T("Least-squares risk", "最小二乘的风险"), plain, ".2f", colour="alt"),
            "risk": Number(T("Ridge risk", "岭估计的风险"), yours, ".2f", colour="est"),
            "bound": Number(T("Sure gain up to k", "必有改进的 k 上界"), bound, ".3f"),
        },
    )
