"""A boat followed through noisy position fixes, and through a stretch without any."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, LogSlider, Number, Plot, Slider, T, demo

TIMES = np.arange(60)
PATH = np.column_stack([5.0 * TIMES, 45 * np.sin(2 * np.pi * TIMES / 60)])
LOST = 26


@demo(
    T("Tracking a boat", "跟踪一条船"),
    push=LogSlider(T("Assumed acceleration (m/s²)", "假定的加速度 (m/s²)"), 0.01, 100, value=1.0),
    noise=Slider(T("Noise of a fix (m)", "定位噪声 (m)"), 1, 20, value=8),
    gap=Slider(T("Drop-out (s)", "信号中断 (s)"), 0, 20, value=6),
)
def frame(push: float, noise: int, gap: int, rng: Generator) -> Frame:
    z = PATH + noise * rng.standard_normal(PATH.shape)
    z[LOST : LOST + gap] = np.nan
    model = estim.kinematic_model(1, 1.0, q=push**2, r=noise**2, axes=2, noise="held")
    filtered = estim.kalman_filter(model, z)
    x, P = filtered.x[:, ::2], filtered.P[:, ::2, ::2]  # positions, without the velocities

    plot = Plot(
        Axis(T("east (m)", "东向 (m)"), (-25, 320)),
        Axis(T("north (m)", "北向 (m)"), (-95, 95)),
        height=310,
        equal=True,
    )
    rings = np.array(
        [estim.covariance_ellipse(P[k], x[k], sigmas=2.448, points=33) for k in TIMES[1::3]]
    )
    region = T("95% regions", "95% 区域")
    plot.line(rings[..., 0], rings[..., 1], "est", region, alpha=0.4, width=1)
    plot.line(PATH[:, 0], PATH[:, 1], "truth", T("true path", "真实航迹"), dash="dashed")
    plot.points(z[:, 0], z[:, 1], "meas", T("fixes", "定位值"), size=5)
    plot.line(x[:, 0], x[:, 1], "est", T("filter", "滤波"))

    seen = ~np.isnan(z[:, 0])
    raw, error = (np.sqrt(2 * np.mean((each - PATH)[seen] ** 2)) for each in (z, x))
    radius = 2.448 * np.sqrt(P[:, 0, 0].max())
    return Frame(
        [plot],
        {
            "raw": Number(T("Error of the fixes", "定位误差"), raw, ".1f", unit="m", colour="meas"),
            "error": Number(
                T("Error of the filter", "滤波误差"), error, ".1f", unit="m", colour="est"
            ),
            "radius": Number(T("Largest 95% radius", "最大的 95% 半径"), radius, ".0f", unit="m"),
        },
        T("Errors are RMS distances at the times of the fixes.", "误差取各定位时刻距离的均方根。"),
    )
