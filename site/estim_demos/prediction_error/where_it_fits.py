"""A model that is too simple is right where the cost looks, and a filter can steer that."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo
from estim_demos.prediction_error._gain import FREQUENCY, OMEGA, gain

# A slow lag, and a resonance at 1.6 rad/sample.
PLANT = estim.Plant(b=[0.1], f=np.convolve([1, -0.9], [1, 0.05, 0.72])[1:])
TRUTH = gain(PLANT.b, PLANT.denominator)


@demo(
    T("Where a simple model fits", "简单模型在哪里拟合得好"),
    structure=Choice(T("Structure", "结构"), {"arx": "ARX", "oe": "OE"}, value="arx"),
    pole=Slider(T("Pole of the prefilter", "预滤波器的极点"), 0, 0.95, value=0, step=0.05),
)
def frame(structure: str, pole: float, rng: Generator) -> Frame:
    u = rng.standard_normal(1000)
    u, y = estim.transfer(1, [1, -pole], np.column_stack([u, PLANT.simulate(u)])).T
    fit = estim.fit_arx(u, y, 1, 1) if structure == "arx" else estim.fit_output_error(u, y, 1, 1)
    weight = gain([1, *fit.a], [1, -pole]) ** 2

    G = Plot(FREQUENCY, Axis(T("gain |G|", "幅值 |G|"), (0.01, 1.5), log=True), height=230)
    G.line(OMEGA, TRUTH, "truth", T("third-order plant", "三阶对象"), dash="dashed")
    G.line(OMEGA, gain(fit.b, fit.denominator), "est", T("first-order model", "一阶模型"))
    W = Plot(FREQUENCY, Axis(T("relative weight", "相对权"), (0, 1.1)), height=160)
    W.band(OMEGA, 0, weight / weight.max(), "gain", alpha=0.3)
    W.line(OMEGA, weight / weight.max(), "gain", T("weight in the cost", "代价中的权"))
    share = 100 * (fit.b.sum() / fit.denominator.sum()) / (PLANT.b.sum() / PLANT.denominator.sum())
    label = T("Static gain, of the true one", "静态增益与真值之比")
    return Frame([G, W], {"gain": Number(label, share, ".0f", unit="%", colour="est")})
