"""Subtracting the right share of the last reading whitens the noise, and loses nothing."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.continuous_and_coloured._receiver import (
    BOAT,
    LARGER_P0,
    P0,
    STEPS,
    TIMES,
    VARIANCE,
    voyage,
)
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

TRUE_PSI = 0.9
SHAPING = estim.gauss_markov(VARIANCE, -1 / np.log(TRUE_PSI), 1.0)
LARGER = estim.augment_measurement_noise(BOAT, SHAPING)


@demo(
    T("Differencing the colour away", "用差分消去相关性"),
    Psi=Slider(T("Share Ψ subtracted", "差分系数 Ψ"), 0.0, 0.95, value=0.9, step=0.05),
)
def frame(Psi: float, rng: Generator) -> Frame:
    run = voyage(SHAPING, rng)
    model = replace(BOAT, R=np.array([[VARIANCE * (1 - Psi**2)]]))
    x = estim.differencing_filter(model, run.z, [0, 0], P0, Psi=Psi).x[:, 0]
    best = estim.kalman_filter(LARGER, run.z, P0=LARGER_P0).x[:, 0]
    truth, v = run.x[:, 0], run.x[:, 2]
    left = v[1:] - Psi * v[:-1]

    time = Axis(T("time (s)", "时间 (s)"), (0, STEPS))
    noise = Plot(time, Axis(T("noise (m)", "噪声 (m)"), (-9, 9)), height=200)
    noise.line(TIMES, v, "meas", T("in the readings", "量测中的噪声"), width=1.5)
    noise.line(TIMES[1:], left, "resid", T("in the differences", "差分中的噪声"), width=1.5)
    errors = Plot(time, Axis(T("error (m)", "误差 (m)"), (-9, 9)), height=200)
    errors.points(TIMES[::2], (best - truth)[::2], "est", T("larger state", "状态扩维"), size=6)
    errors.line(TIMES, x - truth, "alt", T("differencing", "量测差分"), width=1.5)
    neighbours = T("Correlation of neighbours", "差分噪声的相邻相关系数")
    apart = T("Largest gap between filters", "两种滤波的最大差别")
    return Frame(
        [noise, errors],
        {
            "neighbours": Number(neighbours, left[1:] @ left[:-1] / (left @ left), ".2f"),
            "apart": Number(apart, np.abs(x - best).max().round(9), ".3f", unit="m"),
        },
    )
