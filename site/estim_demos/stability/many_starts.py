"""Filters with different first guesses and different confidence, on the same readings."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, T, demo

STEPS = 50
GUESSES, VARIANCES = [-8.0, 5.0, -3.0, 9.0, -6.0], [0.01, 0.1, 1.0, 10.0, 100.0]
CASES = {"both": (1.0, 1.0, 0.1), "still": (1.0, 1.0, 0.0), "blind": (1.0, 0.0, 0.1)}
CASES |= {"fading": (0.9, 0.0, 0.1), "growing": (1.05, 1.0, 0.1)}  # each is F, H, Q


@demo(
    T("Many starts, one ending", "殊途同归"),
    case=Choice(
        T("System", "系统"),
        {
            "both": T("Random walk, measured", "随机游走，有量测"),
            "growing": T("Growing (F = 1.05), measured", "发散（F = 1.05），有量测"),
            "still": T("Constant (Q = 0), measured", "常量（Q = 0），有量测"),
            "blind": T("Random walk, not measured", "随机游走，无量测"),
            "fading": T("Decaying (F = 0.9), not measured", "衰减（F = 0.9），无量测"),
        },
    ),
)
def frame(case: str, rng: Generator) -> Frame:
    model = estim.StateSpace(*CASES[case], R=4.0)
    run = estim.simulate(model, STEPS, seed=rng)
    starts = list(zip(GUESSES, VARIANCES, strict=True))
    filters = [estim.kalman_filter(model, run.z, x0, P0) for x0, P0 in starts]
    error = np.column_stack([GUESSES, [(f.x - run.x)[:, 0] for f in filters]])
    P = np.column_stack([VARIANCES, [f.P[:, 0, 0] for f in filters]])

    k, steps = np.arange(STEPS + 1), Axis(T("step k", "步数 k"), (0, STEPS))
    errors = Plot(steps, Axis(T("error (m)", "误差 (m)"), (-12, 12)), height=220)
    errors.hline(0.0)
    errors.line(k, error, "resid", T("five filters", "五个滤波器"), width=1.5)
    variances = Plot(steps, Axis("P (m²)", (0.005, 200), log=True), height=190)
    variances.line(k, P, "est", T("their variances", "各自的方差"), width=1.5)
    apart = T("Spread of the last estimates", "最终估计的极差")
    ratio = T("Largest P over smallest", "最大与最小 P 之比")
    return Frame(
        [errors, variances],
        {
            "apart": Number(apart, np.ptp(error[:, -1]), ".3f", unit="m", colour="resid"),
            "ratio": Number(ratio, P[:, -1].max() / P[:, -1].min(), ".2f", colour="est"),
        },
    )
