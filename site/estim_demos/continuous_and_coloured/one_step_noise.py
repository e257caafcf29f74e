"""The noise that one step gathers: simulated finely, by Van Loan, and to first order."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo

SYSTEMS = {"cart": [[0, 1], [0, 0]], "spring": [[0, 1], [-2, -1]]}
QC, RUNS, PARTS = np.diag([0.0, 1.0]), 400, 150


@demo(
    T("The noise of one step", "一步之内积累的噪声"),
    dt=Slider(T("Step Δ (s)", "步长 Δ (s)"), 0.1, 3.0, value=1.5, step=0.1, play=True),
    system=Choice(
        T("System", "系统"),
        {"cart": T("Cart", "小车"), "spring": T("Damped spring", "有阻尼的弹簧振子")},
    ),
)
def frame(dt: float, system: str, rng: Generator) -> Frame:
    A = np.array(SYSTEMS[system], dtype=float)
    Q = estim.discretise(A, QC, dt).Q
    # The cloud owes nothing to that formula: it takes many tiny steps, each with its own push.
    runs, h = np.zeros((2, RUNS)), dt / PARTS
    for push in np.sqrt(h) * rng.standard_normal((PARTS, RUNS)):
        runs += h * A @ runs
        runs[1] += push

    plot = Plot(
        Axis(T("position (m)", "位置 (m)"), (-6.5, 6.5)),
        Axis(T("velocity (m/s)", "速度 (m/s)"), (-4, 4)),
        height=310,
    )
    plot.points(runs[0], runs[1], "truth", T("400 runs", "400 次试验"), size=5, alpha=0.6)
    x, y = estim.covariance_ellipse(Q, sigmas=2).T
    plot.area(x, y, "pred", T("exact Q (2σ)", "精确的 Q (2σ)"))
    x, y = estim.covariance_ellipse(QC * dt, sigmas=2).T
    plot.line(x, y, "alt", T("first order", "一阶近似"), width=3)
    velocity = T("Velocity variance, exact", "速度方差：精确值")
    return Frame(
        [plot],
        {
            "position": Number(T("Position variance", "位置方差"), Q[0, 0], ".3f", unit="m²"),
            "exact": Number(velocity, Q[1, 1], ".3f", unit="m²/s²", colour="pred"),
            "rough": Number(
                T("to first order", "一阶近似值"), QC[1, 1] * dt, ".3f", unit="m²/s²", colour="alt"
            ),
        },
    )
