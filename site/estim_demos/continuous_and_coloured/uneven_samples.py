"""Readings at uneven times, filtered with their time stamps and as if they were regular."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

A, H, QC, R = [[0.0, 1.0], [-0.25, -0.05]], [[1, 0]], np.diag([0, 0.05]), 0.09
DURATION, COUNT, X0 = 30.0, 20, [5.0, 0.0]
GRID = np.linspace(0, DURATION, 101)


@demo(
    T("Readings that come when they please", "不等间隔的量测"),
    uneven=Slider(T("Unevenness", "不均匀程度"), 0.0, 1.0, value=0.8, step=0.05),
)
def frame(uneven: float, rng: Generator) -> Frame:
    regular = DURATION * np.arange(1, COUNT + 1) / COUNT
    chance = np.cumsum(rng.exponential(size=COUNT))
    stamps = regular + uneven * (DURATION * chance / chance[-1] - regular)
    # A time on the grid is a step with a missing measurement: the filter only predicts.
    times = np.r_[GRID, stamps]
    order = np.argsort(times.round(9), kind="stable")
    times, read = times.round(9)[order], order >= len(GRID)
    model = estim.sampled_model(A, H, QC, R, times)
    run = estim.simulate(model, seed=rng, x0=X0)
    z, truth = np.where(read, run.z[:, 0], np.nan), run.x[:, 0]
    exact = estim.kalman_filter(model, z, X0, 0.1)
    as_regular = estim.sampled_model(A, H, QC, R, regular, t0=0.0)
    rough = estim.kalman_filter(as_regular, z[read], X0, 0.1).x[:, 0]

    plot = Plot(
        Axis(T("time (s)", "时间 (s)"), (0, DURATION + 0.3)),
        Axis(T("position (m)", "位置 (m)"), (-7, 7)),
        height=310,
    )
    x, spread = exact.x[:, 0], 2 * np.sqrt(exact.P[:, 0, 0])
    plot.band(times, x - spread, x + spread, "est", alpha=0.2)
    plot.line(times, truth, "truth", T("truth", "真值"), dash="dashed", width=1.5)
    plot.line(times, x, "est", T("with time stamps (2σ)", "按实际时刻 (2σ)"))
    plot.points(stamps, rough, "alt", T("as if regular", "当作等间隔"), size=8)
    plot.points(stamps, z[read], "meas", T("readings", "量测"), size=6)
    errors = np.sqrt(np.mean((np.array([x[read], rough]) - truth[read]) ** 2, axis=1))
    stamped = T("RMS error, with time stamps", "均方根误差：按实际时刻")
    return Frame(
        [plot],
        {
            "exact": Number(stamped, errors[0], ".2f", unit="m", colour="est"),
            "rough": Number(
                T("as if regular", "当作等间隔"), errors[1], ".2f", unit="m", colour="alt"
            ),
        },
    )
