"""Different matrices Q that no record of positions can tell apart."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

STEPS = 30
CART = estim.kinematic_model(1, 1.0, q=1.0, r=0.01)


def twin(d: float) -> estim.StateSpace:
    D = np.diag([0, d])
    return estim.StateSpace(CART.F, CART.H, CART.Q + D - CART.F @ D @ CART.F.T, CART.R)


@demo(
    T("Twins", "难分彼此的模型"),
    d=Slider(
        T("Hidden variance d (m²/s²)", "隐藏的方差 d (m²/s²)"), -0.28, 0.28, value=-0.2, step=0.02
    ),
)
def frame(d: float, rng: Generator) -> Frame:
    run, model = estim.simulate(CART, STEPS, seed=rng), twin(d)
    true, other = (estim.kalman_filter(m, run.z) for m in (CART, model))

    pushes = Plot(
        Axis(T("push on position (m)", "位置扰动 (m)"), (-2.5, 2.5)),
        Axis(T("on velocity (m/s)", "速度扰动 (m/s)"), (-2.5, 2.5)),
        height=200,
    )
    angle = np.linspace(0, 2 * np.pi, 80)
    circle = 2 * np.array([np.cos(angle), np.sin(angle)])
    x, y = (np.linalg.cholesky([CART.Q, model.Q]) @ circle).swapaxes(0, 1)
    pushes.area(x[0], y[0], "est", T("true Q", "真实的 Q"))
    pushes.line(x[1], y[1], "alt", T("twin's Q", "等价模型的 Q"), dash="dashed")
    misses = Plot(
        Axis(T("time (s)", "时间 (s)"), (0, STEPS)),
        Axis(T("velocity error (m/s)", "速度误差 (m/s)"), (-2, 2)),
        height=200,
    )
    t, sigma = np.arange(2, STEPS + 1), np.sqrt([true.P[1:, 1, 1], other.P[1:, 1, 1]])
    misses.band(t, -2 * sigma[0], 2 * sigma[0], "est", T("true ± 2σ", "真实的 ± 2σ"))
    claim = T("twin's ± 2σ", "等价模型的 ± 2σ")
    misses.line(t, [2 * sigma[1], -2 * sigma[1]], "alt", claim, dash="dashed")
    misses.line(t, (other.x - run.x)[1:, 1], "resid", T("error of both", "共同的误差"), width=1.5)
    numbers = {
        "true": Number(T("True log-likelihood", "真模型对数似然"), true.loglik, ".4f"),
        "twin": Number(T("The twin's", "等价模型的"), other.loglik, ".4f", colour="alt"),
        "sigma": Number(T("Its σ of velocity", "它自报的速度 σ"), sigma[1, -1], ".2f", unit="m/s"),
    }
    return Frame([pushes, misses], numbers)
