"""Two points of a step response give a lag with dead time, even if the plant is no such thing."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

DT, TOTAL_LAG = 0.2, 10.0
TIMES = DT * np.arange(351)


@demo(
    T("A step test on a chain of tanks", "串联水箱的阶跃试验"),
    tanks=Slider(T("Tanks in the chain", "串联的水箱数"), 1, 8, value=3),
    noise=Slider(T("Noise σ (°C)", "噪声 σ (°C)"), 0.0, 0.05, value=0.005, step=0.005),
)
def frame(tanks: int, noise: float, rng: Generator) -> Frame:
    x = TIMES * tanks / TOTAL_LAG
    terms = np.cumprod([np.ones_like(x), *(x / k for k in range(1, tanks))], axis=0)
    clean = 1 - np.exp(-x) * terms.sum(axis=0)
    y = clean + noise * rng.standard_normal(len(x))
    model = estim.two_point_model(y, DT)
    marked = model.delay + model.time_constant * np.array([1 / 3, 1])

    time = Axis(T("time after the step (s)", "阶跃后的时间 (s)"), (0, 40))
    step = Plot(time, Axis(T("temperature rise (°C)", "温升 (°C)"), (-0.1, 1.15)), height=250)
    step.points(TIMES, y, "meas", T("readings", "读数"), size=4, alpha=0.6)
    step.line(TIMES, model.step_response(TIMES), "est", T("lag with dead time", "惯性加纯滞后"))
    step.points(
        marked, model.step_response(marked), "gain", T("the two points", "两个特征点"), size=12
    )

    slope = Plot(time, Axis(T("slope (°C/s)", "斜率 (°C/s)"), (-0.25, 0.35)), height=170)
    slope.line(
        TIMES[1:], np.diff(y) / DT, "meas", T("differenced", "读数的差分"), width=1, alpha=0.7
    )
    slope.line(TIMES[1:], np.diff(clean) / DT, "truth", T("impulse response", "脉冲响应"))
    return Frame(
        [step, slope],
        {
            "gain": Number(T("Gain K", "增益 K"), model.gain, ".2f", colour="est"),
            "lag": Number(T("Time constant T", "时间常数 T"), model.time_constant, ".1f", unit="s"),
            "delay": Number(T("Dead time τ", "纯滞后 τ"), model.delay, ".1f", unit="s"),
        },
    )
