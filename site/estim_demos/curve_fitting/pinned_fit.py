"""A calibration curve forced through a point, which may be right or wrong."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Array, Axis, Frame, Handles, Number, Plot, Slider, T, demo

LOADS, GRID = np.linspace(3, 9, 10), np.linspace(-0.5, 10.5, 111)
TRUTH, SIGMA = np.array([0.0, 1.3, -0.06]), 0.35


@demo(
    T("A fit pinned through a point", "过定点的拟合"),
    pin=Handles(T("Pin", "定点"), [(0, 0)], x=(0, 10), y=(-2, 8), colour="alt"),
    degree=Slider(T("Degree", "次数"), 1, 4, value=2),
)
def frame(pin: Array, degree: int, rng: Generator) -> Frame:
    z = estim.polynomial_design(LOADS, 2) @ TRUTH + SIGMA * rng.standard_normal(LOADS.size)
    H, C, rows = (estim.polynomial_design(t, degree) for t in (LOADS, pin[:, 0], GRID))
    free = estim.least_squares(H, z, SIGMA**2)
    pinned = estim.constrained_least_squares(H, z, C, pin[:, 1], SIGMA**2)

    plot = Plot(
        Axis(T("load (kN)", "载荷 (kN)"), (-0.5, 10.5)),
        Axis(T("output (mV)", "输出 (mV)"), (-3, 9)),
        height=330,
    )
    curve, reach = free.predict(rows), 2 * free.predict_std(rows)
    plot.band(GRID, curve - reach, curve + reach, "pred", alpha=0.12)
    plot.line(GRID, curve, "pred", T("free fit ± 2σ", "无约束拟合 ± 2σ"), dash="dashed")
    curve, reach = pinned.predict(rows), 2 * pinned.predict_std(rows)
    plot.band(GRID, curve - reach, curve + reach, "est", alpha=0.25)
    plot.line(GRID, curve, "est", T("pinned fit ± 2σ", "约束拟合 ± 2σ"))
    plot.points(LOADS, z, "meas", T("readings", "读数"))

    at_one = estim.polynomial_design([1.0], degree)
    before, after = free.predict_std(at_one)[0], pinned.predict_std(at_one)[0]
    rise = pinned.rss - free.rss
    return Frame(
        [plot],
        {
            "free": Number(
                T("σ at 1 kN, free", "无约束 σ (1 kN)"), before, ".2f", unit="mV", colour="pred"
            ),
            "pinned": Number(
                T("σ there, pinned", "有约束 σ (1 kN)"), after, ".2f", unit="mV", colour="est"
            ),
            "rise": Number(T("Rise in cost", "代价的增量"), rise, "z.1f", colour="resid"),
        },
        T("The data object to this pin.", "数据与这个定点相抵触。")
        if rise > 4
        else T("The data have no quarrel with this pin.", "数据与这个定点并不矛盾。"),
    )
