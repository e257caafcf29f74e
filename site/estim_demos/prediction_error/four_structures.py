"""Which structures find the plant when the noise has dynamics of its own?"""

import warnings

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo
from estim_demos.prediction_error._gain import FREQUENCY, OMEGA, gain

COUNT, NOISE = 600, 1.5
FITS = {
    "arx": lambda u, y: estim.fit_arx(u, y, 2, 2),
    "armax": lambda u, y: estim.fit_armax(u, y, 2, 2, 2, iterations=40),
    "oe": lambda u, y: estim.fit_output_error(u, y, 2, 2),
    "bj": lambda u, y: estim.fit_box_jenkins(u, y, 2, 0, 1, 2),
}


@demo(
    T("Four structures", "四种模型结构"),
    structure=Choice(T("Structure", "结构"), {key: key.upper() for key in FITS}, value="arx"),
    pole=Slider(T("Pole of the noise", "噪声的极点"), -0.9, 0.95, value=0.9, step=0.05),
    seed=3,
)
def frame(structure: str, pole: float, rng: Generator) -> Frame:
    plant = estim.Plant(b=[1, 0.5], d=[-pole], f=[-1.5, 0.7])
    u, e = rng.standard_normal((2, COUNT))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", estim.ConvergenceWarning)  # the note reports it
        fit = FITS[structure](u, plant.simulate(u, NOISE * e))

    G = Plot(FREQUENCY, Axis(T("plant |G|", "对象 |G|"), (0.1, 30), log=True), height=210)
    G.line(OMEGA, gain(plant.b, plant.denominator), "truth", T("truth", "真值"), dash="dashed")
    G.line(OMEGA, gain(fit.b, fit.denominator), "est", T("model", "模型"))
    H = Plot(FREQUENCY, Axis(T("noise σ|H|", "噪声 σ|H|"), (0.3, 50), log=True), height=180)
    H.line(OMEGA, NOISE * gain([1], [1, -pole]), "truth", dash="dashed")
    below = np.convolve([1, *fit.a], [1, *fit.d])
    H.line(OMEGA, fit.sigma2**0.5 * gain([1, *fit.c], below), "est")
    pulse = np.eye(1, 200)[0]
    miss = 100 - estim.fit_percent(plant.simulate(pulse), fit.simulate(pulse))
    variance = T("σ̂² (true: 2.25)", "σ̂²（真值 2.25）")
    return Frame(
        [G, H],
        {
            "miss": Number(T("Error of the plant model", "对象模型的误差"), miss, ".1f", unit="%"),
            "variance": Number(variance, fit.sigma2, ".2f"),
        },
        "" if fit.converged else T("The search did not converge.", "搜索未收敛。"),
    )
