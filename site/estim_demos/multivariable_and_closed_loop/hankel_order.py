"""The order of a plant, read from the singular values of its noisy Hankel matrix."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, LogSlider, Number, Plot, Slider, T, demo
from estim_demos.multivariable_and_closed_loop._beam import LAG, LAGS, RESPONSE, TRUE, percent_off

SHOWN = np.arange(1, 15)


@demo(
    T("Counting the states", "数出状态的个数"),
    order=Slider(T("States kept n", "保留的状态数 n"), 1, 10, value=2),
    noise=LogSlider(T("Noise on g (mm/N)", "g 的噪声 (mm/N)"), 0.001, 0.2, value=0.02),
)
def frame(order: int, noise: float, rng: Generator) -> Frame:
    measured = RESPONSE + noise * rng.standard_normal(RESPONSE.shape)
    values = estim.hankel_singular_values(measured)[: len(SHOWN)]
    model = estim.ho_kalman(measured, order).markov_parameters(len(LAGS))

    ladder = Plot(
        Axis(T("index", "序号"), (0.3, 14.7)),
        Axis(T("singular value", "奇异值"), (0.002, 10), log=True),
        height=200,
    )
    ladder.points(SHOWN[:order], values[:order], "est", T("kept", "保留"), size=9)
    ladder.points(SHOWN[order:], values[order:], "resid", T("dropped", "舍弃"), size=9)
    curve = Plot(LAG, Axis("g₂₂ (mm/N)", (-0.6, 0.9)), height=200)
    curve.line(LAGS, RESPONSE[:, 1, 1], "truth", TRUE, dash="dashed")
    curve.points(LAGS, measured[:, 1, 1], "meas", T("measured", "量测值"), size=6)
    curve.line(LAGS, model[:, 1, 1], "est", T("model", "模型"))

    raw, fitted = percent_off(measured), percent_off(model)
    return Frame(
        [ladder, curve],
        {
            "gap": Number("σ₄ / σ₅", values[3] / values[4], ".1f"),
            "raw": Number(T("Error of data", "数据误差"), raw, ".1f", unit="%", colour="meas"),
            "model": Number(T("Error of model", "模型误差"), fitted, ".1f", unit="%", colour="est"),
        },
    )
