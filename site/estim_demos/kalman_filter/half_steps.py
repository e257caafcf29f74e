"""Prediction shears and swells the ellipse of a cart's state; an update squeezes it."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Colour, Frame, Number, Plot, Slider, T, demo

STEPS = 6
STAGES: list[tuple[Colour, T]] = [("est", T("estimate", "估计")), ("pred", T("prediction", "预测"))]


@demo(
    T("Predict, then update", "先预测，再更新"),
    half=Slider(T("Half-steps taken", "已走的半步数"), 0, 2 * STEPS, value=2, play=True),
    push=Slider(T("Random acceleration (m/s²)", "随机加速度 (m/s²)"), 0, 0.8, value=0.3, step=0.1),
    noise=Slider(T("Sensor noise (m)", "量测噪声 (m)"), 0.1, 3, value=0.6, step=0.1),
)
def frame(half: int, push: float, noise: float, rng: Generator) -> Frame:
    model = estim.kinematic_model(1, 1.0, q=push**2, r=noise**2, noise="held")
    truth = estim.simulate(model, STEPS, x0=[0.5, 1.5], seed=rng)
    states = [(np.array([0.0, 1.0]), np.diag([1.0, 0.64]))]
    for z in truth.z:
        states.append(estim.kalman_predict(*states[-1], model.F, model.Q))
        states.append(estim.kalman_update(*states[-1], z, model.H, model.R))
    k, P = (half + 1) // 2, states[half][1]

    plane = Plot(
        Axis(T("position (m)", "位置 (m)"), (-3, 14)),
        Axis(T("velocity (m/s)", "速度 (m/s)"), (-1.5, 4)),
        height=250,
    )
    if half and half % 2 == 0:
        strip = truth.z[k - 1, 0] + 2 * noise * np.array([-1, 1])
        plane.band(strip, -9, 9, "meas", T("measurement", "量测"), alpha=0.12)
    for i in range(max(half - 1, 0), half + 1):
        ring = estim.covariance_ellipse(states[i][1], states[i][0], sigmas=2)
        plane.area(ring[:, 0], ring[:, 1], *STAGES[i % 2], alpha=0.3 if i == half else 0.06)
    now = truth.x[k - 1] if k else truth.x0
    plane.points(now[0], now[1], "truth", T("truth", "真值"), size=14)

    sigma = np.sqrt([each[0, 0] for _, each in states])
    times = (np.arange(len(states)) + 1) // 2
    saw = Plot(
        Axis(T("time (s)", "时间 (s)"), (-0.2, STEPS + 0.2)),
        Axis(T("position σ (m)", "位置 σ (m)"), (0, max(2, 1.15 * sigma.max()))),
        height=130,
    )
    saw.line(times, sigma, "muted")
    saw.points(k, sigma[half], STAGES[half % 2][0], size=11)
    speed = np.sqrt(P[1, 1])
    return Frame(
        [plane, saw],
        {
            "position": Number(T("σ of position", "位置标准差"), sigma[half], ".2f", unit="m"),
            "velocity": Number(T("σ of velocity", "速度标准差"), speed, ".2f", unit="m/s"),
            "tilt": Number(T("Correlation", "相关系数"), P[0, 1] / sigma[half] / speed, ".2f"),
        },
    )
