"""The matrix of the recursion predicts the scatter of many runs, if the noise is white."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo
from estim_demos.recursive_least_squares._room import READINGS, TIMES, TRUTH, VARIANCE, H

RUNS = 600


@demo(
    T("Does P tell the truth?", "P 说的是实话吗？"),
    k=Slider(READINGS, 20, 100, value=40, step=2, play=True),
    rho=Slider(T("Correlation of neighbours", "相邻噪声的相关系数"), 0.0, 0.9, value=0.0, step=0.1),
)
def frame(k: int, rho: float, rng: Generator) -> Frame:
    v = np.sqrt(VARIANCE) * rng.standard_normal((TIMES.size, RUNS))
    for j in range(1, k):
        v[j] = rho * v[j - 1] + np.sqrt(1 - rho**2) * v[j]
    z = (H @ TRUTH)[:, None] + v
    fit = estim.recursive_least_squares(H[:k], z[:k], VARIANCE, form="joseph")
    errors, P = fit.x[-1] - TRUTH[:, None], fit.P[-1]

    plot = Plot(
        Axis(T("error in the start (°C)", "初温误差 (°C)"), (-2.2, 2.2)),
        Axis(T("error in the rate (°C/min)", "速率误差 (°C/min)"), (-1.4, 1.4)),
        height=320,
    )
    reach = np.sqrt(-2 * np.log(0.05))
    plot.points(errors[0], errors[1], "resid", T("600 runs", "600 次试验"), size=3.5, alpha=0.5)
    x, y = estim.covariance_ellipse(P, sigmas=reach).T
    plot.area(x, y, "est", T("95% ellipse of P", "P 的 95% 椭圆"), width=2)

    inside = np.mean(np.sum(errors * np.linalg.solve(P, errors), axis=0) < reach**2)
    actual, unit = np.sqrt(np.mean(errors[1] ** 2)), "°C/min"
    return Frame(
        [plot],
        {
            "claimed": Number(
                T("Rate error from P", "P 给出的速率误差"),
                np.sqrt(P[1, 1]),
                ".3f",
                unit=unit,
                colour="est",
            ),
            "actual": Number(
                T("Rate error in the runs", "实际的速率误差"),
                actual,
                ".3f",
                unit=unit,
                colour="resid",
            ),
            "inside": Number(T("Inside the ellipse", "落在椭圆内"), 100 * inside, ".0f", unit="%"),
        },
    )
