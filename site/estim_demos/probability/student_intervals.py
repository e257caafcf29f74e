"""Intervals from a few readings catch the truth as often as promised only with Student's factor."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, Toggle, demo

TRUTH, RUNS, SHOWN, MOST = 5.0, 4000, 50, 30


@demo(
    T("Do 95% intervals catch 95%?", "95% 的区间名副其实吗"),
    count=Slider(T("Readings N", "读数个数 N"), 2, MOST, value=3),
    student=Toggle(T("Use Student's factor", "采用 t 分布的系数")),
)
def frame(count: int, student: bool, rng: Generator) -> Frame:
    z = TRUTH + rng.standard_normal((RUNS, MOST))[:, :count]
    mean, error = z.mean(axis=1), z.std(axis=1, ddof=1) / np.sqrt(count)
    # The factor depends on N alone, so the band of one experiment gives it for all.
    fit = estim.fit_polynomial(np.arange(count), z[0], degree=0)
    factor = float(fit.band(0)[1] - mean[0]) / error[0] if student else 1.96
    low, high = mean - factor * error, mean + factor * error
    caught = (low < TRUTH) & (high > TRUTH)

    plot = Plot(
        Axis(T("experiment", "试验序号"), (0, SHOWN + 1)),
        Axis(T("voltage (V)", "电压 (V)"), (0.5, 9.5)),
        height=280,
    )
    hit, miss = np.flatnonzero(caught[:SHOWN]), np.flatnonzero(~caught[:SHOWN])
    plot.segments(hit + 1, low[hit], hit + 1, high[hit], "est", T("catches it", "包含真值"))
    plot.points(hit + 1, mean[hit], "est", size=3.5)
    if miss.size:
        label = T("misses it", "未包含真值")
        plot.segments(miss + 1, low[miss], miss + 1, high[miss], "resid", label, width=3)
        plot.points(miss + 1, mean[miss], "resid", size=7)
    plot.hline(TRUTH, "truth", T("true value", "真值"))
    return Frame(
        [plot],
        {
            "factor": Number(T("Standard errors each side", "半宽与标准误差之比"), factor, ".2f"),
            "caught": Number(
                T("Caught, of 4000", "4000 次中包含真值"), 100 * caught.mean(), ".1f", unit="%"
            ),
        },
    )
