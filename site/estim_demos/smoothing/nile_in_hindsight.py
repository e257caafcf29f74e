"""The smoothed level of the Nile, and its yearly change with the right and the wrong band."""

import numpy as np

import estim
from estim_demos.kalman_filter._nile import DRIFT, FLOW, FLOW_AXIS, UNIT, YEARS, local_level
from estim_demos.kit import Axis, Frame, Number, Plot, T, Toggle, demo
from estim_demos.smoothing._draw import FILTER, SMOOTHER, with_band


@demo(
    T("The Nile in hindsight", "回看尼罗河"),
    drift=DRIFT,
    ignore=Toggle(T("Omit the lag-one covariance", "略去相邻误差的协方差")),
)
def frame(drift: int, ignore: bool) -> Frame:
    filtered = estim.kalman_filter(local_level(drift), FLOW)
    smoothed = estim.smooth(filtered)
    x, P, lag_one = smoothed.x[:, 0], smoothed.P[:, 0, 0], smoothed.P_lag[1:, 0, 0]
    change = np.diff(x)
    variance = np.maximum(P[1:] + P[:-1] - (0 if ignore else 2 * lag_one), 0)

    years = Axis(T("year", "年份"), (1869, 1972))
    level = Plot(years, FLOW_AXIS, height=220)
    level.points(YEARS, FLOW, "meas", T("flow", "径流量"), size=4, alpha=0.6)
    level.line(YEARS, filtered.x[:, 0], "pred", FILTER, width=1.5)
    with_band(level, YEARS, x, P, "est", SMOOTHER)
    steps = Plot(years, Axis(T("change (10⁸ m³)", "变化 (10⁸ m³)"), (-200, 200)), height=160)
    steps.hline(0)
    level.vline(1899, "muted", "1899", dash="dotted")
    steps.vline(1899, dash="dotted")
    with_band(steps, YEARS[1:], change, variance, "est", T("yearly change ± 2σ", "逐年变化 ± 2σ"))

    k = int(np.flatnonzero(YEARS[1:] == 1899)[0])
    return Frame(
        [level, steps],
        {
            "fall": Number(T("Fall in 1899", "1899 年的降幅"), abs(change[k]), ".0f", unit=UNIT),
            "sigma": Number(T("its σ", "其标准差"), np.sqrt(variance[k]), ".0f", unit=UNIT),
            "rms": Number(
                T("RMS yearly change", "逐年变化的均方根"),
                np.sqrt(np.mean(change**2)),
                ".0f",
                unit=UNIT,
            ),
        },
    )
