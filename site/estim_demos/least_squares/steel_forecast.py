"""Polynomials of rising degree fit eleven years of steel output better, and forecast worse."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, dataset, demo

STEEL = dataset("steel")
DEGREES = range(1, 5)


@demo(
    T("Forecasting steel output", "预测钢产量"),
    degree=Slider(T("Degree of the polynomial", "多项式次数"), 1, 4, value=1),
)
def frame(degree: int) -> Frame:
    year, z = STEEL["year"], STEEL["output"]
    fits = [estim.fit_polynomial(year, z, d) for d in DEGREES]
    fit = fits[degree - 1]

    grid, ahead = np.linspace(1946, 1960, 57), np.arange(1957, 1961)
    unit = T("million tons", "百万吨")
    history = Plot(
        Axis(T("year", "年份"), (1945.5, 1960.5)),
        Axis(T("output (million tons)", "产量（百万吨）"), (30, 230)),
        height=250,
    )
    band = fit.band(grid, new_measurement=True)
    history.band(grid, *band, "pred", T("95% forecast band", "95% 预测带"), alpha=0.12)
    history.line(grid, fit.predict(grid), "est", T("fit", "拟合"))
    history.points(year, z, "meas", T("output", "实际产量"))
    history.points(ahead, fit.predict(ahead), "pred", T("forecast", "预测"), size=11)

    errors = Plot(
        Axis(T("degree", "次数"), (0.5, 4.5), ticks={d: str(d) for d in DEGREES}),
        Axis(T("RMS error (Mt)", "均方根误差（百万吨）"), (0, 19)),
        height=160,
    )
    seen = [np.sqrt(f.rss / z.size) for f in fits]
    errors.bars(
        np.subtract(DEGREES, 0.16),
        seen,
        "muted",
        T("error on fitted points", "已拟合点上的误差"),
        width=0.3,
    )
    left_out = [f.loo_rms for f in fits]
    errors.bars(
        np.add(DEGREES, 0.16), left_out, "resid", T("leave-one-out error", "留一误差"), width=0.3
    )
    errors.vline(degree, "est", dash="dotted")
    return Frame(
        [history, errors],
        {
            "rss": Number(T("Residual sum of squares", "残差平方和"), fit.rss, ".2f"),
            "loo": Number(
                T("Leave-one-out error", "留一误差"), fit.loo_rms, ".2f", unit=unit, colour="resid"
            ),
            "forecast": Number(
                T("Forecast for 1960", "1960 年的预测"),
                fit.predict(ahead)[-1],
                ".1f",
                unit=unit,
                colour="pred",
            ),
        },
    )
