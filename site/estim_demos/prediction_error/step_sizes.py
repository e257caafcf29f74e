"""Stochastic approximation of one gain, with steps g / t^α."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, Toggle, demo

RUNS, COUNT, TRUTH = 200, 600, 3.0
t = np.arange(1.0, COUNT + 1)
SHOWN = np.unique(np.geomspace(1, COUNT, 120).round()).astype(int) - 1
TIME = Axis(T("sample t", "样本序号 t"), (1, COUNT), log=True)


@demo(
    T("Rules for the step size", "步长的规则"),
    alpha=Slider(T("Exponent α", "指数 α"), 0, 1.5, value=1, step=0.1),
    g=Slider(T("First step g", "首步步长 g"), 0.1, 1.5, value=0.3, step=0.1),
    average=Toggle(T("Average the estimates", "对估计取平均"), value=False),
)
def frame(alpha: float, g: float, average: bool, rng: Generator) -> Frame:
    u = np.where(rng.random((RUNS, COUNT)) < 0.5, -1.0, 1.0)
    y = TRUTH * u + rng.standard_normal((RUNS, COUNT))
    theta = estim.stochastic_approximation(u[..., None], y, g / t**alpha)[..., 0]
    theta = (theta.cumsum(axis=1) / t if average else theta)[:, SHOWN]
    mse = np.mean((theta - TRUTH) ** 2, axis=0)

    paths = Plot(TIME, Axis(T("estimate", "估计值"), (0, 5)), height=180)
    paths.line(
        t[SHOWN], theta[:6], "est", T("6 of 200 runs", "200 次中的 6 次"), width=1, alpha=0.7
    )
    paths.hline(TRUTH, "truth", T("truth", "真值"))
    error = Plot(TIME, Axis(T("mean squared error", "均方误差"), (1e-3, 20), log=True), height=210)
    error.line(t[SHOWN], 1 / t[SHOWN], "alt", T("least squares", "最小二乘"), dash="dashed")
    error.line(t[SHOWN], mse, "resid", T("this rule", "当前规则"))
    label = T("Last error ÷ that of least squares", "最终均方误差 ÷ 最小二乘的")
    return Frame([paths, error], {"ratio": Number(label, COUNT * mse[-1], ".1f", colour="resid")})
