"""Three ways to estimate a constant, each followed through many repeats of the experiment."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo

TRUTH, SIGMA, RUNS, MOST = 5.0, 1.0, 2000, 60


@demo(
    T("Unbiased is not consistent", "无偏不等于相合"),
    rule=Choice(
        T("Estimator", "估计量"),
        {
            "mean": T("The mean of all readings", "全部读数的平均值"),
            "last": T("The latest reading alone", "只用最新一个读数"),
            "short": T("The sum over N + 1", "读数之和除以 N + 1"),
        },
    ),
    count=Slider(T("Readings N", "读数个数 N"), 1, MOST, value=4, play=True),
)
def frame(rule: str, count: int, rng: Generator) -> Frame:
    z = TRUTH + SIGMA * rng.standard_normal((RUNS, MOST))
    N = np.arange(1, MOST + 1)
    sums = z.cumsum(axis=1)
    estimates = {"mean": sums / N, "last": z, "short": sums / (N + 1)}[rule]
    # The constant that best fits the runs' errors is the bias; its residuals are the scatter.
    errors = estim.least_squares(np.ones((RUNS, 1)), estimates[:, count - 1] - TRUTH)

    plot = Plot(
        Axis(T("readings used, N", "所用读数个数 N"), (0, MOST + 1)),
        Axis(T("estimate (V)", "估计值 (V)"), (1.5, 8)),
        height=290,
    )
    plot.line(N, estimates[:20], "est", T("20 of the runs", "其中 20 次试验"), width=1, alpha=0.35)
    plot.line(
        N, estimates.mean(axis=0), "alt", T("average of 2000 runs", "2000 次试验的平均"), width=3
    )
    plot.hline(TRUTH, "truth", T("true value", "真值"))
    plot.vline(count, dash="dotted")
    return Frame(
        [plot],
        {
            "bias": Number(T("Bias at N", "N 处的偏差"), errors.x[0], ".2f", unit="V"),
            "scatter": Number(
                T("Scatter at N", "N 处的标准差"), np.sqrt(errors.sigma2), ".2f", unit="V"
            ),
        },
    )
