"""The recursive methods learn the oven's pole as the samples arrive."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo
from estim_demos.least_squares_identification._oven import POLE, SENSOR, signals

COUNT = 600
TIME = Axis(T("sample t", "样本序号 t"), (0, COUNT))


@demo(
    T("Sample by sample", "逐个样本地辨识"),
    method=Choice(
        T("Method", "方法"),
        {"instrumental": "IV", "generalised": "GLS", "extended": "ELS"},
        value="instrumental",
    ),
    noise=Slider(T("Sensor noise (°C)", "温度计噪声 (°C)"), 0.05, 0.4, value=0.25, step=0.05),
)
def frame(method: str, noise: float, rng: Generator) -> Frame:
    u, e = signals(rng, COUNT)
    y = SENSOR.simulate(u, noise * e)
    order = int(method != "instrumental")
    plain = estim.recursive_identification(u, y, 1, 1)
    track = estim.recursive_identification(u, y, 1, 1, method=method, noise_order=order)

    t = np.arange(5, COUNT)
    poles = Plot(TIME, Axis(T("pole −a", "极点 −a"), (0.3, 1.15)), height=230)
    poles.hline(POLE, "truth", T("truth", "真值"))
    poles.line(t, -plain.theta[t, 0], "alt", T("least squares", "最小二乘"), dash="dotted")
    poles.line(t, -track.theta[t, 0], "est", T("chosen method", "所选方法"))
    step = Plot(
        Axis(T("time after a step of 1 V (min)", "1 V 阶跃后的时间 (min)"), (0, 40)),
        Axis(T("rise (°C)", "温升 (°C)"), (0, 2.6)),
        height=170,
    )
    minutes, ones = np.arange(41), np.ones(41)
    step.line(minutes, SENSOR.simulate(ones), "truth", dash="dashed")
    step.line(minutes, plain.plant.simulate(ones), "alt", dash="dotted")
    step.line(minutes, track.plant.simulate(ones), "est")
    return Frame(
        [poles, step],
        {
            "plain": Number(T("Least squares", "最小二乘"), -plain.plant.a[0], ".3f", colour="alt"),
            "pole": Number(T("Chosen method", "所选方法"), -track.plant.a[0], ".3f", colour="est"),
        },
    )
