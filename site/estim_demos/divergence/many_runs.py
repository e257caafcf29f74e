"""Averaged over runs, a right filter's squared errors stay in a narrow corridor."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.divergence._cart import P0, TIME, X0, cart
from estim_demos.kit import Axis, Colour, Frame, LogSlider, Number, Plot, Slider, T, demo

Q, STEPS = 0.04, 60
TICKS = {value: f"{value:g}" for value in (0.2, 0.5, 1, 2, 5, 20, 100)}


@demo(
    T("The corridor of an honest filter", "一致性检验的接受区间"),
    ratio=LogSlider(T("Filter's Q ÷ true Q", "滤波器的 Q ÷ 真实的 Q"), 0.01, 100, value=1.0),
    runs=Slider(T("Runs", "试验次数"), 1, 200, value=50),
)
def frame(ratio: float, runs: int, rng: Generator) -> Frame:
    truth = estim.simulate(cart(Q), STEPS, x0=X0, P0=P0, runs=200, seed=rng)
    run = estim.kalman_filter(cart(ratio * Q), truth.z[:runs], X0, P0)
    nees = estim.nees(run.x - truth.x[:runs], run.P[0]).mean(axis=0)
    nis = estim.nis(run.innovation, run.S[0]).mean(axis=0)

    plots, numbers = [], {}
    curves: list[tuple[str, int, Colour]] = [("NEES", 2, "est"), ("NIS", 1, "resid")]
    for (name, dof, colour), average in zip(curves, (nees, nis), strict=True):
        low, high = estim.chi_square_bounds(dof, runs)
        plot = Plot(
            Axis(T("time (s)", "时间 (s)"), (0, STEPS)),
            Axis(name, (0.1 * dof, 100 if dof == 2 else 10), log=True, ticks=TICKS),
            height=200,
        )
        plot.band([0, STEPS], low, high, "truth", T("95% corridor", "95% 区间"), alpha=0.2)
        plot.line(TIME[:STEPS], average, colour, T(f"average {name}", f"平均 {name}"))
        plots.append(plot)
        inside = 100 * np.mean((low <= average) & (average <= high))
        numbers[name.lower()] = Number(
            T(f"{name} (should be {dof})", f"{name}（应为 {dof}）"), average.mean(), ".2f"
        )
        numbers[f"{name.lower()}_inside"] = Number(
            T(f"{name} inside", f"{name} 在区间内"), inside, ".0f", unit="%"
        )
    return Frame(plots, numbers)
