"""The smoother walks back along the filter's record of a tank that a pump fills and drains."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, Toggle, demo
from estim_demos.smoothing._draw import FILTER, SMOOTHER, with_band

TANK = estim.StateSpace(F=1, H=1, Q=1, R=16, B=1)
PUMP = np.repeat([0.0, 2.0, 0.0, -2.0, 0.0], 6)
N = len(PUMP)
TIMES = np.arange(1.0, N + 1)


@demo(
    T("The backward pass", "反向递推"),
    back=Slider(T("Steps taken back", "已倒推的步数"), 0, N - 1, value=18, play=True),
    slip=Toggle(T("Forget the pump going back", "倒推时漏掉水泵")),
)
def frame(back: int, slip: bool, rng: Generator) -> Frame:
    truth = estim.simulate(TANK, N, x0=50, u=PUMP, seed=rng)
    filtered = estim.kalman_filter(TANK, truth.z, u=PUMP)
    x, P, first = filtered.x.copy(), filtered.P.copy(), N - 1 - back
    for k in reversed(range(first, N - 1)):
        x_pred = TANK.F @ x[k] if slip else filtered.x_pred[k + 1]
        P_pred = filtered.P_pred[k + 1]
        x[k], P[k] = estim.smooth_step(x[k], P[k], x_pred, P_pred, x[k + 1], P[k + 1], TANK.F)

    plot = Plot(
        Axis(T("time (min)", "时间 (min)"), (0, N + 1)),
        Axis(T("level (cm)", "液位 (cm)"), (35, 78)),
        height=300,
    )
    plot.points(TIMES, truth.z[:, 0], "meas", T("gauge", "液位计"), size=5, alpha=0.6)
    plot.line(TIMES, truth.x[:, 0], "truth", T("truth", "真值"), dash="dashed")
    plot.line(TIMES, filtered.x[:, 0], "pred", FILTER)
    with_band(plot, TIMES[first:], x[first:, 0], P[first:, 0, 0], "est", SMOOTHER)
    plot.points(TIMES[first], x[first], "est", size=11)
    before, after = np.sqrt([filtered.P[first, 0, 0], P[first, 0, 0]])
    error = np.sqrt(np.mean((x - truth.x) ** 2))
    return Frame(
        [plot],
        {
            "before": Number(
                T("σ here, filter", "此处滤波的 σ"), before, ".2f", unit="cm", colour="pred"
            ),
            "after": Number(
                T("σ here, smoother", "此处平滑的 σ"), after, ".2f", unit="cm", colour="est"
            ),
            "error": Number(
                T("RMS error of the record", "全程均方根误差"), error, ".2f", unit="cm"
            ),
        },
    )
