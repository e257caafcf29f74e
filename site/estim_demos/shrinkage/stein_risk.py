"""The exact risk of James-Stein against the distance of the truth, with a simulated check."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, Toggle, demo

DISTANCES, RUNS, MOST = np.linspace(0, 12, 49), 2000, 30


@demo(
    T("Better everywhere", "处处更好"),
    n=Slider(T("Dimension n", "维数 n"), 1, MOST, value=10),
    distance=Slider(T("Distance ‖x‖ / σ", "距离 ‖x‖ / σ"), 0.0, 12.0, value=3.0, step=0.25),
    positive=Toggle(T("Add the positive part", "加上正部估计")),
)
def frame(n: int, distance: float, positive: bool, rng: Generator) -> Frame:
    x = np.full(n, distance / np.sqrt(n))
    z = x + rng.standard_normal((RUNS, MOST))[:, :n]
    simulated = ((estim.james_stein(z, positive=positive) - x) ** 2).sum(axis=1).mean()
    exact = estim.james_stein_risk(n, distance, positive=positive)

    plot = Plot(
        Axis(T("distance of the truth ‖x‖ / σ", "真值的距离 ‖x‖ / σ"), (-0.2, 12.2)),
        Axis(T("risk / (n σ²)", "风险 / (n σ²)"), (0, 1.15)),
        height=290,
    )
    risk = estim.james_stein_risk(n, DISTANCES) / n
    plot.band(DISTANCES, risk, 1, "est", alpha=0.08)
    plot.line(DISTANCES, risk, "est", T("James-Stein", "James–Stein 估计"), width=3)
    plot.hline(1, "alt", T("the readings z", "读数 z"))
    if positive:
        cut = estim.james_stein_risk(n, DISTANCES, positive=True) / n
        plot.line(DISTANCES, cut, "gain", T("positive part", "正部估计"), dash="dotted")
    plot.points(distance, simulated / n, "meas", T("2000 runs", "2000 次试验"), size=10)
    return Frame(
        [plot],
        {
            "plain": Number(T("Risk of z", "z 的风险"), n, ".2f", unit="σ²", colour="alt"),
            "exact": Number(
                T("Shrunk, exact", "压缩后（精确）"), exact, ".2f", unit="σ²", colour="est"
            ),
            "simulated": Number(
                T("Simulated", "模拟值"), simulated, ".2f", unit="σ²", colour="meas"
            ),
        },
        T("Below three dimensions nothing is shrunk.", "不足三维时不作压缩。")
        if n < 3
        else T("The curve never reaches the dashed line.", "曲线始终在虚线之下。"),
    )
