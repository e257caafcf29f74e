"""A polynomial and its band follow nine points that the reader drags."""

import numpy as np

import estim
from estim_demos.kit import Array, Axis, Frame, Handles, Number, Plot, Slider, T, demo

HEIGHTS = [1.6, 4.4, 5.1, 7.3, 6.6, 7.4, 5.7, 5.2, 2.4]


@demo(
    T("Drag a measurement", "拖动一个量测点"),
    points=Handles(
        T("Measurement", "量测"), list(enumerate(HEIGHTS, start=1)), x=None, y=(0.0, 10.0)
    ),
    degree=Slider(T("Degree of the polynomial", "多项式次数"), 0, 6, value=2),
)
def frame(points: Array, degree: int) -> Frame:
    t, z = points.T
    fit = estim.fit_polynomial(t, z, degree)

    grid = np.linspace(0, 10, 101)
    plot = Plot(
        Axis(T("time (s)", "时间 (s)"), (0, 10)),
        Axis(T("height (m)", "高度 (m)"), (-1, 11)),
        height=340,
    )
    plot.band(grid, *fit.band(grid), "est", T("95% band", "95% 置信带"))
    plot.segments(t, z, t, fit.predict(t), "resid", T("residuals", "残差"))
    plot.line(grid, fit.predict(grid), "est", T("estimate", "估计"), width=2.5)
    plot.points(t, z, "meas", T("measurements", "量测"), size=10)
    return Frame(
        [plot],
        {
            "rss": Number(T("Sum of squared residuals", "残差平方和"), fit.rss, ".2f", unit="m²"),
            "loo": Number(T("Error on a point left out", "留一误差"), fit.loo_rms, ".2f", unit="m"),
        },
    )
