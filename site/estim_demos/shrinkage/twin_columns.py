"""As two columns close up, least squares keeps their sum and loses their difference."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, T, demo
from estim_demos.shrinkage._twins import CORRELATION, twins

TRUTH, SIGMA, RUNS = np.array([2.0, 1.0]), 0.5, 300


@demo(T("Two columns closing up", "两列逐渐靠拢"), rho=CORRELATION)
def frame(rho: float, rng: Generator) -> Frame:
    H = twins(rho)
    cloud = estim.ridge(H, H @ TRUTH + SIGMA * rng.standard_normal((RUNS, 2)), 0.0).x
    P = estim.ridge_error(H, TRUTH, SIGMA**2, 0.0).cov
    inflation = estim.collinearity(H, centre=False).inflation[0]

    plot = Plot(Axis("x₁", (-6, 10)), Axis("x₂", (-5, 7)), height=320, equal=True)
    plot.hline(0, dash="dotted")
    plot.vline(0, dash="dotted")
    plot.points(
        cloud[:, 0],
        cloud[:, 1],
        "alt",
        T("least squares, 300 runs", "最小二乘，300 次试验"),
        size=5,
        alpha=0.35,
    )
    ring = estim.covariance_ellipse(P, TRUTH, sigmas=2)
    plot.line(ring[:, 0], ring[:, 1], "alt", width=1)
    plot.points(TRUTH[0], TRUTH[1], "truth", T("true value", "真值"), size=20, alpha=1)
    total, difference = (np.sqrt(a @ P @ a) for a in np.array([[1, 1], [1, -1]]))
    return Frame(
        [plot],
        {
            "inflation": Number(T("Variance inflation", "方差膨胀因子"), inflation, ".1f"),
            "sum": Number(T("Std. error of x₁ + x₂", "x₁ + x₂ 的标准误差"), total, ".2f"),
            "difference": Number(T("of x₁ − x₂", "x₁ − x₂ 的标准误差"), difference, ".2f"),
        },
    )
