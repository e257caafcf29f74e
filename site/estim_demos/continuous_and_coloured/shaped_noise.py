"""White noise through two shaping filters: the same variance, and different memories."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, LogSlider, Number, Plot, T, demo

DT, STEPS, LAGS, OMEGA = 0.25, 240, 61, 1.5


@demo(
    T("Giving noise a colour", "给噪声染色"),
    tau=LogSlider(T("Correlation time τ (s)", "相关时间 τ (s)"), 0.1, 30, value=3),
    kind=Choice(
        T("Shaping filter", "成形滤波器"),
        {
            "drift": T("First order: drift", "一阶：漂移"),
            "swell": T("Second order: swell", "二阶：涌浪"),
        },
    ),
)
def frame(tau: float, kind: str, rng: Generator) -> Frame:
    if kind == "drift":
        shaping = estim.gauss_markov(1.0, tau, DT)
    else:
        A, Qc = [[0.0, 1.0], [-(OMEGA**2), -2 / tau]], np.diag([0, 4 * OMEGA**2 / tau])
        step = estim.discretise(A, Qc, DT)
        shaping = estim.StateSpace(step.F, [[1, 0]], step.Q, 0.0)
    P = estim.solve_lyapunov(shaping.F, shaping.Q)
    c = estim.simulate(shaping, STEPS, seed=rng, P0=P, runs=100).z[..., 0]
    theory = [(np.linalg.matrix_power(shaping.F, j) @ P)[0, 0] for j in range(LAGS)]
    sample = [np.mean(c[:, j:] * c[:, : STEPS - j]) for j in range(0, LAGS, 2)]

    path = Plot(
        Axis(T("time (s)", "时间 (s)"), (0, DT * STEPS)),
        Axis(T("noise (m)", "噪声 (m)"), (-3.5, 3.5)),
        height=200,
    )
    path.hline(0.0)
    path.line(DT * np.arange(STEPS), c[0], "meas", T("one run", "一次试验"), width=1.5)
    lags = DT * np.arange(LAGS)
    memory = Plot(
        Axis(T("lag (s)", "时间间隔 (s)"), (-0.2, lags[-1])),
        Axis(T("autocovariance (m²)", "自协方差 (m²)"), (-1.1, 1.2)),
        height=200,
    )
    memory.hline(0.0)
    memory.line(lags, theory, "truth", T("theory", "理论值"))
    memory.points(lags[::2], sample, "meas", T("100 runs", "100 次试验"), size=5)
    return Frame(
        [path, memory],
        {
            "variance": Number(T("Variance", "方差"), P[0, 0], ".2f", unit="m²"),
            "later": Number(T("Correlation after 2 s", "相隔 2 s 的相关系数"), theory[8], ".2f"),
        },
    )
