"""Q compensation follows a sudden change of speed, and a wild reading just as readily."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Array, Axis, Frame, Number, Plot, Slider, T, Toggle, demo

STEPS, TURN, WILD = 120, 60, 30
CART = estim.kinematic_model(1, 1.0, q=0.0001, r=1.0)
START = [0, 0], np.diag([1, 0.01])
t = np.arange(1, STEPS + 1)


def journey(rng: Generator) -> tuple[Array, Array]:
    """The true positions, and their readings."""
    run, turn = estim.simulate(CART, STEPS, seed=rng), 2.0 * np.maximum(t - TURN, 0)
    return run.x[:, 0] + turn, run.z[:, 0] + turn


@demo(
    T("Raising Q on demand", "按需加大 Q"),
    threshold=Slider(T("Threshold γ", "门限 γ"), 1.0, 30.0, value=9.0, step=0.5),
    wild=Toggle(T("One wild reading", "加入一个野值")),
)
def frame(threshold: float, wild: bool, rng: Generator) -> Frame:
    x, z = journey(rng)
    z = z + 10.0 * wild * (t == WILD)
    plain = estim.kalman_filter(CART, z, *START).x[:, 0] - x
    result = estim.q_compensation_filter(CART, z, *START, threshold=threshold)
    error, factor = result.x[:, 0] - x, result.Q[:, 1, 1] / CART.Q[1, 1]

    time = Axis(T("time (s)", "时间 (s)"), (0, STEPS))
    misses = Plot(time, Axis(T("error (m)", "位置误差 (m)"), (-11, 11)), height=230)
    misses.vline(TURN, "muted", T("speed jumps", "速度突变"), dash="dotted")
    misses.line(t, plain, "alt", T("fixed Q", "Q 固定"), dash="dashed")
    misses.line(t, error, "est", T("compensated", "Q 补偿"))
    ticks = {1: "1", 1e3: "10³", 1e6: "10⁶"}
    factors = Axis(T("factor 1 + c", "倍数 1 + c"), (0.5, 1e8), log=True, ticks=ticks)
    raised = Plot(time, factors, height=150)
    raised.segments(t, 1, t, factor, "gain", T("Q is raised", "Q 被加大"), width=2.5)

    def rms(values: np.ndarray) -> float:
        return float(np.sqrt(np.mean(values**2)))

    numbers = {
        "before": Number(T("Error before", "突变前的误差"), rms(error[:TURN]), ".2f", unit="m"),
        "after": Number(T("Error after", "突变后的误差"), rms(error[TURN:]), ".2f", unit="m"),
        "plain": Number(
            T("After, fixed Q", "突变后（Q 固定）"),
            rms(plain[TURN:]),
            ".2f",
            unit="m",
            colour="alt",
        ),
        "count": Number(T("Steps raised", "补偿次数"), np.sum(factor > 1), ".0f", colour="gain"),
    }
    return Frame([misses, raised], numbers)
