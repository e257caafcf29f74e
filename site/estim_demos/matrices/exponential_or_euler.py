"""A damped spring, stepped by the matrix exponential and by the first two terms of its series."""

import numpy as np

import estim
from estim_demos.kit import Array, Axis, Frame, Number, Plot, Slider, T, demo

DURATION, FINE = 12.0, 0.05


def path(F: Array, step: float) -> Array:
    """Position and velocity, as two rows, after each step from rest at 1 m."""
    states = [np.array([1.0, 0.0])]
    for _ in range(round(DURATION / step)):
        states.append(F @ states[-1])
    return np.transpose(states)


@demo(
    T("Exact steps and Euler's steps", "精确递推与欧拉法"),
    step=Slider(T("Step t (s)", "步长 t (s)"), 0.05, 1.0, value=0.3, step=0.05),
    damping=Slider(T("Damping (1/s)", "阻尼 (1/s)"), 0.0, 1.0, value=0.2, step=0.05),
)
def frame(step: float, damping: float) -> Frame:
    A = np.array([[0, 1], [-1, -damping]])
    exact, euler = estim.matrix_exponential(A * step), np.eye(2) + A * step

    plot = Plot(
        Axis(T("position (m)", "位置 (m)"), (-2.6, 2.6)),
        Axis(T("velocity (m/s)", "速度 (m/s)"), (-2, 2)),
        height=320,
        equal=True,
    )
    x, v = path(estim.matrix_exponential(A * FINE), FINE)
    plot.line(x, v, "truth", T("true path", "真实轨迹"), width=1.5)
    x, v = path(euler, step)
    plot.line(x, v, "alt", width=1, dash="dotted")
    plot.points(x, v, "alt", T("Euler, I + At", "欧拉法 I + At"), size=6)
    x, v = path(exact, step)
    plot.points(x, v, "est", "exp(At)", size=5)

    size_exact, size_euler = np.abs(np.linalg.eigvals([exact, euler])).max(axis=1)
    return Frame(
        [plot],
        {
            "exact": Number(T("|λ| of exp(At)", "exp(At) 的 |λ|"), size_exact, ".3f", colour="est"),
            "euler": Number(T("|λ| of I + At", "I + At 的 |λ|"), size_euler, ".3f", colour="alt"),
        },
        T("Steps die away only if |λ| < 1.", "只有 |λ| < 1 时，递推才会衰减。"),
    )
