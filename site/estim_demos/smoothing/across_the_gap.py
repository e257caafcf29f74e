"""The filter enters a gap blind; the smoother knows where the path comes out."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, LogSlider, Number, Plot, Slider, T, demo
from estim_demos.smoothing._draw import FILTER, SMOOTHER, with_band

TIMES = np.arange(61.0)
PATH = 30 * np.sin(2 * np.pi * (TIMES - 14) / 64)
NOISE, MIDDLE = 4.0, 30


@demo(
    T("Across a gap", "跨过数据缺口"),
    gap=Slider(T("Drop-out (s)", "信号中断 (s)"), 0, 30, value=15),
    push=LogSlider(
        T("Assumed acceleration (m/s²)", "假定的加速度 (m/s²)"), 0.01, 10, value=10**-0.3
    ),
)
def frame(gap: int, push: float, rng: Generator) -> Frame:
    z = PATH + NOISE * rng.standard_normal(len(TIMES))
    z[MIDDLE - gap // 2 :][:gap] = np.nan
    model = estim.kinematic_model(1, 1.0, q=push**2, r=NOISE**2, noise="held")
    filtered = estim.kalman_filter(model, z)
    smoothed = estim.smooth(filtered)

    time = Axis(T("time (s)", "时间 (s)"), (0, 60))
    track = Plot(time, Axis(T("north (m)", "北向 (m)"), (-45, 85)), height=260)
    track.points(TIMES, z, "meas", T("fixes", "定位值"), size=4.5)
    with_band(track, TIMES, filtered.x[:, 0], filtered.P[:, 0, 0], "pred", FILTER)
    with_band(track, TIMES, smoothed.x[:, 0], smoothed.P[:, 0, 0], "est", SMOOTHER)
    track.line(TIMES, PATH, "truth", T("truth", "真值"), dash="dashed")
    doubt = Plot(time, Axis("σ (m)", (0, 30)), height=130)
    doubt.line(TIMES, np.sqrt(filtered.P[:, 0, 0]), "pred")
    doubt.line(TIMES, np.sqrt(smoothed.P[:, 0, 0]), "est")

    before, after = (np.sqrt(np.mean((each.x[:, 0] - PATH) ** 2)) for each in (filtered, smoothed))
    return Frame(
        [track, doubt],
        {
            "filter": Number(
                T("RMS error, filter", "滤波的均方根误差"), before, ".1f", unit="m", colour="pred"
            ),
            "smoother": Number(
                T("RMS error, smoother", "平滑的均方根误差"), after, ".1f", unit="m", colour="est"
            ),
        },
    )
