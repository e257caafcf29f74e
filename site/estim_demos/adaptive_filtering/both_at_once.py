"""Sage-Husa estimates of Q and R together stop wherever the innovations have the right size."""

from functools import cache

import numpy as np

import estim
from estim_demos.kit import Array, Axis, Choice, Frame, Handles, Number, Plot, T, demo

Q, R, STEPS, SIDE = 1.0, 4.0, 250, (0.0, 9.0)
TRUE = estim.StateSpace(1, 1, Q, R)
Z = estim.simulate(TRUE, STEPS, seed=3).z


def matched() -> tuple[Array, Array]:
    """The pairs whose steady filter has innovations of just the variance that it predicts."""
    K = np.linspace(0.02, 1, 80)
    S = (Q + 2 * K * R) / (K * (2 - K))
    return K**2 * S, (1 - K) * S


@cache
def most_likely() -> estim.NoiseLevels:
    return estim.fit_noise_levels(TRUE, Z)


@demo(
    T("Two unknowns, one equation", "两个未知数，一个方程"),
    guess=Handles(T("First guess", "初值"), [(7, 5)], x=(0.1, 8.5), y=(0.1, 8.5), colour="pred"),
    learn=Choice(
        T("Learn", "估计对象"),
        {
            "QR": T("Q and R", "Q 和 R"),
            "Q": T("Q alone", "只估计 Q"),
            "R": T("R alone", "只估计 R"),
        },
    ),
)
def frame(guess: Array, learn: str) -> Frame:
    model = estim.StateSpace(1, 1, *guess[0])
    result = estim.sage_husa_filter(model, Z, 0, 1, forgetting=0.98, learn=tuple(learn))
    Qs, Rs, late = result.Q[:, 0, 0], result.R[:, 0, 0], slice(STEPS // 2, None)
    e = (result.innovation[:, 0] / np.sqrt(result.S[:, 0, 0]))[late]

    plot = Plot(Axis("Q (m²)", SIDE), Axis("R (m²)", SIDE), height=330)
    plot.line(*matched(), "muted", T("sizes match", "新息大小相符"), dash="dashed")
    plot.line(Qs, Rs, "alt", T("Sage-Husa", "Sage-Husa 估计"), width=1.2)
    plot.points(Qs[-1], Rs[-1], "alt", size=11)
    fit = most_likely()
    plot.points(fit.Q_scale * Q, fit.R_scale * R, "est", T("likelihood", "极大似然"), size=8)
    plot.points(Q, R, "truth", T("truth", "真值"), size=13)
    numbers = {
        "Q": Number(T("Last Q", "最终的 Q"), Qs[-1], ".2f", colour="alt"),
        "R": Number(T("Last R", "最终的 R"), Rs[-1], ".2f", colour="alt"),
        "size": Number(T("Mean of ν²/S", "ν²/S 的均值"), np.mean(e**2), ".2f", colour="resid"),
        "memory": Number(T("Correlation", "相邻相关系数"), e[1:] @ e[:-1] / (e @ e), ".2f"),
    }
    return Frame([plot], numbers)
