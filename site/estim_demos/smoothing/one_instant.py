"""What is known of a cart at one instant sharpens as later measurements arrive, up to a limit."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

INSTANT, MOST = 9, 30


@demo(
    T("One instant, sharpening", "同一时刻，越看越清"),
    later=Slider(T("Later measurements", "此后的量测个数"), 0, MOST, value=5, play=True),
    push=Slider(T("Random acceleration (m/s²)", "随机加速度 (m/s²)"), 0, 0.5, value=0.2, step=0.05),
)
def frame(later: int, push: float, rng: Generator) -> Frame:
    model = estim.kinematic_model(1, 1.0, q=push**2, r=1, noise="held")
    truth = estim.simulate(model, INSTANT + 1 + MOST, seed=rng)
    point = estim.fixed_point_smooth(estim.kalman_filter(model, truth.z), INSTANT)
    error = point.x - truth.x[INSTANT]
    sigma = np.sqrt(np.diagonal(point.P, axis1=1, axis2=2))

    plane = Plot(
        Axis(T("error in position (m)", "位置误差 (m)"), (-2.5, 2.5)),
        Axis(T("error in velocity (m/s)", "速度误差 (m/s)"), (-1.3, 1.3)),
        height=250,
    )
    first, now = (estim.covariance_ellipse(point.P[i], error[i], sigmas=2) for i in (0, later))
    plane.area(first[:, 0], first[:, 1], "pred", T("known at the time", "当时的估计"), alpha=0.06)
    plane.area(now[:, 0], now[:, 1], "est", T("known now", "现在的估计"), alpha=0.25)
    plane.line(error[: later + 1, 0], error[: later + 1, 1], "est", width=1)
    plane.points(0, 0, "truth", T("truth", "真值"), size=14)
    fall = Plot(
        Axis(T("later measurements", "此后的量测个数"), (-0.5, MOST + 0.5)),
        Axis(T("position σ (m)", "位置 σ (m)"), (0, 0.9)),
        height=130,
    )
    fall.line(np.arange(MOST + 1), sigma[:, 0], "muted")
    fall.points(later, sigma[later, 0], "est", size=11)
    return Frame(
        [plane, fall],
        {
            "position": Number(T("σ of position", "位置标准差"), sigma[later, 0], ".2f", unit="m"),
            "velocity": Number(
                T("σ of velocity", "速度标准差"), sigma[later, 1], ".3f", unit="m/s"
            ),
        },
    )
