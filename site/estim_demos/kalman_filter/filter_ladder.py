"""Four filters on one data set: a cart, pushed at random and watched by two sensors."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Colour, Frame, Number, Plot, Slider, T, demo

TIMES = np.arange(1, 51)
RUNGS = {
    "equal": T("1 Equal weights", "1 等权"),
    "best": T("2 Minimum variance", "2 最小方差"),
    "kalman": T("3 Kalman", "3 卡尔曼"),
    "fading": T("4 Fading", "4 渐消记忆"),
}
COLOURS: dict[str, Colour] = {"equal": "muted", "best": "pred", "kalman": "est", "fading": "alt"}


@demo(
    T("The ladder", "四级阶梯"),
    rung=Choice(T("Track to draw", "画出的航迹"), RUNGS, value="best"),
    push=Slider(
        T("Random acceleration (m/s²)", "随机加速度 (m/s²)"), 0, 0.3, value=0.15, step=0.01
    ),
    forgetting=Slider(T("Forgetting factor λ", "遗忘因子 λ"), 0.2, 1, value=0.85, step=0.01),
)
def frame(rung: str, push: float, forgetting: float, rng: Generator) -> Frame:
    cart = estim.kinematic_model(1, 1.0, q=push**2, r=1, noise="held")
    model = replace(cart, H=np.array([[1, 0], [1, 0]]), R=np.diag([1, 10]))
    truth = estim.simulate(model, len(TIMES), seed=rng)
    fits = {
        "equal": estim.least_squares_filter(model, truth.z, weights=np.eye(2)),
        "best": estim.least_squares_filter(model, truth.z),
        "fading": estim.least_squares_filter(model, truth.z, forgetting=forgetting),
    }
    kalman = estim.kalman_filter(model, truth.z)
    x = fits[rung].x if rung in fits else kalman.x

    time = Axis(T("time (s)", "时间 (s)"), (0, 51))
    track = Plot(time, T("position (m)", "位置 (m)"), height=190)
    track.points(TIMES[:, None], truth.z, "meas", T("measurements", "量测"), size=3.5, alpha=0.5)
    track.line(TIMES, truth.x[:, 0], "truth", T("truth", "真值"), dash="dashed")
    track.line(TIMES, x[:, 0], COLOURS[rung], width=2.5)

    ticks = {value: f"{value:g}" for value in (0.3, 1, 3, 10)}
    scale = Axis(T("true σ (m)", "实际误差 σ (m)"), (0.22, 11), log=True, ticks=ticks)
    errors = Plot(time, scale, height=190)
    numbers = {}
    for key, name in RUNGS.items():
        sigma = np.sqrt((fits[key].error_cov if key in fits else kalman.P)[:, 0, 0])
        width = 3.5 if key == rung else 2
        errors.line(
            TIMES,
            sigma,
            COLOURS[key],
            name,
            width=width,
            dash="dotted" if key == "fading" else "solid",
        )
        numbers[key] = Number(name, sigma[-1], ".2f", unit="m", colour=COLOURS[key])
    note = T("The numbers are the true σ at the last step.", "以上是最后一步的实际误差标准差。")
    return Frame([track, errors], numbers, note)
