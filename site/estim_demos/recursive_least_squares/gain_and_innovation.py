"""The innovations stay inside the band that S predicts, while the gains die away."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, Toggle, demo
from estim_demos.recursive_least_squares._room import STEP, STEPS, TIMES, TRUTH, VARIANCE, H


@demo(
    T("Gain and innovation", "增益与新息"),
    assumed=Slider(
        T("Assumed variance (°C²)", "假定的方差 (°C²)"), 0.25, 8.0, value=2.0, step=0.25
    ),
    stops=Toggle(T("Heating stops at k = 60", "k = 60 时停止加热")),
)
def frame(assumed: float, stops: bool, rng: Generator) -> Frame:
    heated = np.minimum(TIMES, TIMES[59]) if stops else TIMES
    z = TRUTH[0] + TRUTH[1] * heated + np.sqrt(VARIANCE) * rng.standard_normal(TIMES.size)
    fit = estim.recursive_least_squares(H, z, assumed, form="short")
    # Two readings fix the line, so the first real prediction is that of the third.
    k, innovation, K = STEPS[2:], fit.innovation[2:], fit.gain[2:]
    S = np.einsum("ki,kij,kj->k", H[2:], fit.P[1:-1], H[2:]) + assumed

    news = Plot(Axis(STEP, (0, 101)), Axis(T("innovation (°C)", "新息 (°C)"), (-9, 9)), height=220)
    news.band(k, -2 * np.sqrt(S), 2 * np.sqrt(S), "pred", "± 2√S")
    news.points(k, innovation, "resid", T("innovation ν", "新息 ν"), size=5)

    gains = Plot(
        Axis(STEP, (0, 101)),
        Axis(T("size of gain", "增益的绝对值"), (3e-3, 10), log=True),
        height=190,
    )
    gains.line(k, np.abs(K[:, 0]), "gain", T("start", "初温"), dash="dashed")
    gains.line(k, K[:, 1], "gain", T("rate (1/min)", "速率 (1/min)"))

    ratio = innovation**2 / S
    return Frame(
        [news, gains],
        {
            "inside": Number(
                T("Inside the band", "落在带内"), 100 * np.mean(ratio < 4), ".0f", unit="%"
            ),
            "ratio": Number(
                T("Mean of ν²/S", "ν²/S 的平均值"), ratio.mean(), ".2f", colour="resid"
            ),
            "gain": Number(
                T("Last gain for the rate", "速率的末步增益"),
                K[-1, 1],
                ".4f",
                unit="/min",
                colour="gain",
            ),
        },
    )
