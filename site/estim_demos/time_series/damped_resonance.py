"""Yule-Walker and least squares estimate the poles of one resonance from many short records."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Colour, Frame, Number, Plot, Slider, T, demo

RUNS, SETTLE, LONGEST, ANGLE = 40, 300, 400, np.pi / 4


@demo(
    T("Two estimates of a resonance", "谐振的两种估计"),
    radius=Slider(T("True pole radius", "真实极点的模"), 0.7, 0.99, value=0.98, step=0.01),
    count=Slider(T("Samples in a record", "每段记录的长度"), 20, LONGEST, value=30, step=10),
)
def frame(radius: float, count: int, rng: Generator) -> Frame:
    e = rng.standard_normal((SETTLE + LONGEST, RUNS))
    records = estim.transfer(1, [1, -2 * radius * np.cos(ANGLE), radius**2], e)[SETTLE:][:count].T
    by_moments = [estim.yule_walker(estim.autocovariance(y, 2))[0] for y in records]
    by_fitting = [
        estim.solve_normal_equations(np.column_stack([y[1:-1], y[:-2], np.ones(count - 2)]), y[2:])
        for y in records
    ]

    plot = Plot(
        Axis(T("pole angle (°)", "极点的辐角 (°)"), (25, 65)),
        Axis(T("pole radius", "极点的模"), (0.55, 1.08)),
        height=320,
    )
    plot.hline(1, "muted", T("unit circle", "单位圆"))
    methods: list[tuple[str, T, Colour, list[np.ndarray]]] = [
        ("moments", T("Yule-Walker", "尤尔-沃克"), "alt", by_moments),
        ("fitting", T("Least squares", "最小二乘"), "est", by_fitting),
    ]
    numbers = {}
    for key, name, colour, estimates in methods:
        first, second = np.transpose(estimates)[:2]
        poles = first / 2 + np.sqrt(first**2 / 4 + second + 0j)
        plot.points(
            np.degrees(np.angle(poles)),
            np.abs(poles),
            colour,
            name,
            size=8,
            hollow=key == "fitting",
        )
        label = T(f"{name.en}: mean radius", f"{name.zh}：模的均值")
        numbers[key] = Number(label, np.abs(poles).mean(), ".3f", colour=colour)
    plot.points(np.degrees(ANGLE), radius, "truth", T("truth", "真值"), size=22)
    return Frame([plot], numbers)
