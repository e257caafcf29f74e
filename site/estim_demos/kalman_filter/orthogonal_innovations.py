"""Measurements of a random walk repeat one another; the right filter's innovations do not."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Frame, LogSlider, Number, Plot, T, demo

WALK = estim.StateSpace(F=1, H=1, Q=1, R=1)


@demo(
    T("What is new in a measurement", "量测中的新成分"),
    assumed=LogSlider(T("Q in the filter (true: 1)", "滤波器的 Q（真值 1）"), 0.01, 100, value=1.0),
)
def frame(assumed: float, rng: Generator) -> Frame:
    z = estim.simulate(WALK, 10, P0=1, runs=4000, seed=rng).z
    filtered = estim.kalman_filter(estim.StateSpace(F=1, H=1, Q=assumed, R=1), z, P0=1)

    plots, neighbours = [], []
    for title, series in [
        (T("Measurements z", "量测 z"), z),
        (T("Innovations ν", "新息 ν"), filtered.innovation),
    ]:
        correlation = np.corrcoef(series[..., 0].T)
        plots.append(Plot("", "", title=title, height=220, width="half", axes=False, equal=True))
        plots[-1].heatmap(correlation, scale=1.0)
        neighbours.append(np.diagonal(correlation, 1).mean())
    return Frame(
        plots,
        {
            "z": Number(T("Neighbouring z", "相邻量测的相关系数"), neighbours[0], ".2f"),
            "nu": Number(T("Neighbouring ν", "相邻新息的相关系数"), neighbours[1], ".2f"),
        },
        T(
            "Row j, column k: the correlation of steps j and k over 4000 runs.",
            "第 j 行第 k 列是 4000 次试验中第 j 步与第 k 步的相关系数。",
        ),
    )
