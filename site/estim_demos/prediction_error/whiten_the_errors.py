"""The noise model that predicts best also leaves white errors, and the right plant."""

from functools import cache

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Array, Axis, Frame, Number, Plot, Slider, T, demo
from estim_demos.least_squares_identification._oven import SENSOR, signals

COUNT, NOISE = 1000, 0.2
GRID = np.r_[-0.98, -0.96, -0.93, np.linspace(-0.9, 0.3, 13)]
LAGS = np.arange(1, 13)


def best_for(c: float, seed: int) -> tuple[Array, Array]:
    """With c held, the prediction errors are linear in a and b."""
    u, e = signals(np.random.default_rng(seed), COUNT)
    Phi, y = estim.arx_regression(u, SENSOR.simulate(u, NOISE * e), na=1, nb=1)
    rows = estim.transfer(1, [1, c], np.column_stack([Phi, y]))
    theta = estim.least_squares(rows[:, :2], rows[:, 2]).x
    return theta, rows[:, 2] - rows[:, :2] @ theta


@cache
def costs(seed: int) -> Array:
    return np.array([np.sqrt(np.mean(best_for(c, seed)[1] ** 2)) for c in GRID])


@demo(
    T("Learn from the last mistake", "从上一次的误差中学习"),
    c=Slider(T("Share c of the last error", "上次误差的系数 c"), -0.98, 0.3, value=0, step=0.02),
)
def frame(c: float, rng: Generator) -> Frame:
    seed = int(rng.integers(2**30))
    theta, errors = best_for(c, seed)
    size = np.sqrt(np.mean(errors**2))

    cost = Plot(
        Axis("c", (-1, 0.3)), Axis(T("RMS error (°C)", "均方根误差 (°C)"), (0.18, 0.3)), height=220
    )
    cost.hline(NOISE, "truth", T("noise of the sensor", "温度计的噪声"))
    cost.line(GRID, costs(seed), "pred", T("best a, b for each c", "各 c 下最优的 a、b"))
    cost.points(c, size, "alt", T("your choice", "你的选择"), size=11)
    colour = Plot(
        Axis(T("lag", "滞后"), (0.4, 12.6)),
        Axis(T("autocorrelation", "误差的自相关"), (-0.55, 0.35)),
        height=170,
    )
    colour.band([0, 13], -2 / COUNT**0.5, 2 / COUNT**0.5, "muted", T("chance", "随机起伏"))
    colour.bars(LAGS, estim.whiteness_test(errors, len(LAGS)).autocorrelation, "resid", width=0.5)
    gain = theta[1] / (1 + theta[0])
    return Frame(
        [cost, colour],
        {
            "error": Number(
                T("Prediction error", "预报误差"), size, ".3f", unit="°C", colour="alt"
            ),
            "pole": Number(T("Pole (true: 0.9)", "极点（真值 0.9）"), -theta[0], ".3f"),
            "gain": Number(T("Gain (true: 2)", "静态增益（真值 2）"), gain, ".2f", unit="°C/V"),
        },
    )
