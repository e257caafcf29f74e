"""Each step of lag lowers the error variance of a random walk, by less than the step before."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, LogSlider, Number, Plot, Slider, T, demo
from estim_demos.smoothing._draw import FILTER

STEPS, MOST = 80, 15
TIMES = np.arange(1, STEPS + 1)


@demo(
    T("What a lag buys", "滞后换来什么"),
    lag=Slider(T("Lag ℓ (steps)", "滞后步数 ℓ"), 0, MOST, value=3, play=True),
    ratio=LogSlider("Q / R", 0.01, 10, value=0.1),
)
def frame(lag: int, ratio: float, rng: Generator) -> Frame:
    model = estim.StateSpace(F=1, H=1, Q=ratio, R=1)
    truth = estim.simulate(model, STEPS, seed=rng)
    filtered = estim.kalman_filter(model, truth.z)
    lagged = estim.fixed_lag_smooth(filtered, lag)
    # Row i of a fixed-point smoother has a lag of i steps; by mid-record the filter has settled.
    P = estim.fixed_point_smooth(filtered, STEPS // 2).P[:, 0, 0]
    share = 100 * P / P[0]

    track = Plot(Axis(T("step k", "步数 k"), (0, STEPS)), T("position (m)", "位置 (m)"), height=200)
    track.line(TIMES, truth.x[:, 0], "truth", T("truth", "真值"), dash="dashed", width=1.5)
    track.line(TIMES, filtered.x[:, 0], "pred", FILTER, width=1.5)
    track.line(TIMES, lagged.x[:, 0], "est", T("with the lag", "固定滞后平滑"), width=2.5)
    bars = Plot(
        Axis(T("lag ℓ (steps)", "滞后步数 ℓ"), (-0.6, MOST + 0.6)),
        Axis(T("variance (%)", "方差 (%)"), (0, 105)),
        height=170,
    )
    bars.bars(np.arange(MOST + 1), share[: MOST + 1], "muted", alpha=0.35)
    bars.bars(lag, share[lag], "est")
    bars.hline(share[-1], "gain", T("unlimited lag", "滞后不限"), dash="dotted")
    return Frame(
        [track, bars],
        {
            "share": Number(
                T("With this lag", "当前滞后"), share[lag], ".0f", unit="%", colour="est"
            ),
            "limit": Number(T("With unlimited lag", "滞后不限"), share[-1], ".0f", unit="%"),
            "C": Number(T("Gain C", "增益 C"), P[0] / (P[0] + ratio), ".2f", colour="gain"),
        },
        T("Variances are shares of the filter's.", "方差均以滤波方差为 100%。"),
    )
