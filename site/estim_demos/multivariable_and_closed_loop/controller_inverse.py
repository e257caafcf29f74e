"""An impulse response fitted inside a loop is the controller's inverse, until r is added."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo
from estim_demos.multivariable_and_closed_loop._tank import GAIN, TANK, TEST_SIGNAL, disturbance

N, LAGS = 1000, np.arange(25)
CONTROLLER = ([GAIN, -0.5 * GAIN], [1.0])


@demo(
    T("Plant or controller?", "是对象还是控制器？"),
    level=Slider(TEST_SIGNAL, 0, 3, value=0, step=0.05, play=True),
)
def frame(level: float, rng: Generator) -> Frame:
    r, white = level * rng.choice([-1.0, 1.0], N), rng.standard_normal(N)
    u, y = estim.simulate_loop(TANK, CONTROLLER, r, disturbance(white))
    g = estim.fit_vector_arx(u, y, 0, len(LAGS), delay=0).b.ravel()

    record = Plot(
        Axis(T("time (samples)", "时间 (拍)"), (0, 80)),
        Axis("u (%), y (cm)", (-2.5 - 3 * level, 2.5 + 3 * level)),
        height=160,
    )
    record.line(np.arange(81), u[:81], "gain", T("valve u", "阀门 u"), width=1.5)
    record.line(np.arange(81), y[:81], "meas", T("level y", "液位 y"), width=1.5)
    plot = Plot(
        Axis(T("lag k (samples)", "滞后 k (拍)"), (-0.5, 15.5)),
        Axis("g (cm/%)", (-2.2, 1.3)),
        height=240,
    )
    pulse = LAGS == 0
    inverse = -estim.transfer(*CONTROLLER[::-1], pulse)
    plot.line(LAGS, estim.transfer(*TANK, pulse), "truth", T("plant G", "对象 G"))
    plot.line(LAGS, inverse, "alt", "−1/K", dash="dashed")
    plot.points(LAGS, g, "est", T("fitted", "拟合结果"), size=8)

    score = estim.fit_percent(y, estim.transfer(g, 1, u))
    return Frame(
        [record, plot],
        {
            "gain": Number(T("Static gain", "静态增益"), g.sum(), ".1f", unit="cm/%", colour="est"),
            "first": Number("g₀", g[0], ".2f", unit="cm/%", colour="est"),
            "fit": Number(T("Fit to the record", "对记录的拟合度"), score, ".0f", unit="%"),
        },
    )
