"""Least squares finds an oven through noise in its equation, but not through sensor noise."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo
from estim_demos.least_squares_identification._oven import DRAUGHT, SENSOR, signals

MOST, SHOWN = 5000, np.arange(100)
STEP = np.ones(41)


@demo(
    T("An oven from its record", "由记录辨识烘箱"),
    noise=Slider(T("Noise (°C)", "噪声标准差 (°C)"), 0, 0.5, value=0.2, step=0.02),
    count=Slider(T("Samples N", "样本数 N"), 100, MOST, value=500, step=100),
    place=Choice(
        T("The noise enters", "噪声进入"),
        {"sensor": T("the thermometer", "温度计"), "oven": T("the oven", "烘箱")},
        value="sensor",
    ),
)
def frame(noise: float, count: int, place: str, rng: Generator) -> Frame:
    plant = SENSOR if place == "sensor" else DRAUGHT
    u, e = (x[:count] for x in signals(rng, MOST))
    y = plant.simulate(u, noise * e)
    fit = estim.fit_arx(u, y, na=1, nb=1)

    record = Plot(
        Axis(T("time (min)", "时间 (min)"), (0, 100)),
        Axis(T("deviation (°C)", "温度偏差 (°C)"), (-2.5, 2.5)),
        height=170,
    )
    record.line(SHOWN, plant.simulate(u[SHOWN]), "truth", T("without noise", "无噪声输出"))
    record.points(SHOWN, y[SHOWN], "meas", T("readings", "读数"), size=4)
    step = Plot(
        Axis(T("time after a step of 1 V (min)", "1 V 阶跃后的时间 (min)"), (0, 40)),
        Axis(T("rise (°C)", "温升 (°C)"), (0, 2.6)),
        height=220,
    )
    step.line(np.arange(41), plant.simulate(STEP), "truth", T("oven", "烘箱"), dash="dashed")
    step.line(np.arange(41), fit.simulate(STEP), "est", T("fitted model", "拟合的模型"))
    gain = fit.b[0] / (1 + fit.a[0])
    return Frame(
        [record, step],
        {
            "pole": Number(
                T("Pole (true: 0.9)", "极点（真值 0.9）"), -fit.a[0], ".3f", colour="est"
            ),
            "error": Number(T("Its standard error", "其标准误差"), fit.std_errors[0], ".3f"),
            "gain": Number(T("Gain (true: 2)", "静态增益（真值 2）"), gain, ".2f", unit="°C/V"),
        },
    )
