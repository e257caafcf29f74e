"""One pulse is lost in the noise. Many pulses of the same height, added up rightly, are not."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.impulse_response._plant import A, B, response_plot, rms_error
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo

LENGTH, LONGEST, SHOWN = 25, 1000, 100


@demo(
    T("A response buried in noise", "淹没在噪声中的响应"),
    kind=Choice(
        T("Input", "输入"),
        {"pulse": T("one pulse", "单个脉冲"), "signs": T("random signs", "随机正负号")},
    ),
    count=Slider(T("Length of the test", "试验长度"), 100, LONGEST, value=400, step=50),
)
def frame(kind: str, count: int, rng: Generator) -> Frame:
    signs, v = np.sign(rng.standard_normal(LONGEST)), 0.2 * rng.standard_normal(LONGEST)
    u = signs[:count] if kind == "signs" else np.eye(1, count, LENGTH)[0]
    y = estim.transfer(B, A, u) + v[:count]
    fit = estim.fit_impulse_response(u, y, LENGTH)

    t = np.arange(SHOWN)
    record = Plot(
        Axis(T("the first 100 samples", "前 100 拍"), (0, SHOWN)),
        Axis(T("signal", "信号"), (-2.2, 2.2)),
        height=170,
    )
    record.bars(t, u[:SHOWN], "gain", T("input u", "输入 u"), width=1, alpha=0.35)
    record.line(t, y[:SHOWN], "meas", T("output y", "输出 y"), width=1.5)
    response = response_plot(LENGTH, (-0.55, 0.8))
    response.points(np.arange(LENGTH), fit.g, "est", T("estimate", "估计"))
    error = Number(T("RMS error of g", "g 的均方根误差"), rms_error(fit.g), ".3f", colour="resid")
    return Frame([record, response], {"error": error})
