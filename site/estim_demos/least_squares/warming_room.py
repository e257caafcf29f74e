"""A line through the readings of a noisy, perhaps biased, thermometer in a warming room."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

START, RATE = 20.0, 2.0
TIMES = np.arange(1000) / 100


@demo(
    T("A warming room", "升温的房间"),
    count=Slider(T("Readings N", "读数个数 N"), 10, 1000, value=300, step=10),
    variance=Slider(T("Noise variance (°C²)", "噪声方差 (°C²)"), 0.0, 8.0, value=2.0, step=0.25),
    bias=Slider(T("Sensor bias (°C)", "传感器偏差 (°C)"), -4.0, 4.0, value=0.0, step=0.25),
)
def frame(count: int, variance: float, bias: float, rng: Generator) -> Frame:
    noise = np.sqrt(variance) * rng.standard_normal(TIMES.size)
    t = TIMES[:count]
    z = START + RATE * t + bias + noise[:count]
    fit = estim.fit_polynomial(t, z, degree=1)
    (start, rate), (start_error, rate_error) = fit.coef, fit.std_errors

    grid = np.linspace(0, 10, 51)
    plot = Plot(
        Axis(T("time t (min)", "时间 t (min)"), (0, 10)),
        Axis(T("temperature (°C)", "温度 (°C)"), (12, 48)),
        height=300,
    )
    plot.points(t, z, "meas", T("readings", "读数"), size=3.5, alpha=0.5)
    plot.band(grid, *fit.band(grid), "est", T("95% band", "95% 置信带"))
    plot.line(grid, START + RATE * grid, "truth", T("true temperature", "真实温度"), dash="dashed")
    plot.line(grid, fit.predict(grid), "est", T("fitted line", "拟合直线"))
    error = T("its standard error", "其标准误差")
    return Frame(
        [plot],
        {
            "start": Number(
                T("Start (true: 20)", "初温（真值 20）"), start, ".2f", unit="°C", colour="est"
            ),
            "start_error": Number(error, start_error, ".3f", unit="°C"),
            "rate": Number(
                T("Rate (true: 2)", "速率（真值 2）"), rate, ".3f", unit="°C/min", colour="est"
            ),
            "rate_error": Number(error, rate_error, ".3f", unit="°C/min"),
        },
    )
