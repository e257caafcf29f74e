"""The direct, indirect and joint methods on one record, each with its own error ellipse."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Array, Axis, Colour, Frame, Number, Plot, Slider, T, demo
from estim_demos.multivariable_and_closed_loop._tank import (
    GAIN,
    TANK,
    TEST_SIGNAL,
    TRUE,
    A,
    B,
    disturbance,
)

N = 500
# Three estimates nearly coincide, so each marker is larger than the one drawn over it.
SIZES = {"careless": 9, "joint": 20, "indirect": 15, "direct": 7}
Estimate = tuple[Array, Array]
Signal = tuple[float, ...]


def turned(theta: Array, cov: Array) -> Estimate:
    """An output-error fit lists b first, and the plot has it second."""
    return theta[::-1], np.flip(cov)


@lru_cache(maxsize=16)
def without_the_controller(r: Signal, u: Signal, y: Signal) -> tuple[Estimate, Estimate, Estimate]:
    """Return the two direct estimates and the joint one, which never ask what the gain is."""
    right = estim.fit_arx(u, y, 1, 1)
    careless = estim.fit_output_error(u, y, 1, 1, initial=right.theta[::-1])
    joint = estim.fit_loop_joint(r, u, y, 1, 1, length=15)
    return (
        (right.theta, right.cov),
        turned(careless.theta, careless.cov),
        turned(joint.plant.theta, joint.cov),
    )


@demo(
    T("Three routes to the plant", "求对象的三条途径"),
    level=Slider(TEST_SIGNAL, 0.7, 2, value=1.0, step=0.1),
    believed=Slider(T("Believed gain", "假定的控制器增益"), 0.3, 0.7, value=GAIN, step=0.05),
)
def frame(level: float, believed: float, rng: Generator) -> Frame:
    r, white = level * rng.choice([-1.0, 1.0], N), rng.standard_normal(N)
    u, y = estim.simulate_loop(TANK, (GAIN, 1), r, disturbance(white))
    direct, careless, joint = without_the_controller(tuple(r), tuple(u), tuple(y))
    indirect = estim.fit_loop_indirect(r, y, (believed, 1), 1, 1)

    routes: list[tuple[str, T, Estimate, Colour]] = [
        ("careless", T("Direct, OE", "直接法 OE"), careless, "alt"),
        ("joint", T("Joint", "联合法"), joint, "gain"),
        ("indirect", T("Indirect", "间接法"), turned(indirect.plant.theta, indirect.cov), "pred"),
        ("direct", T("Direct, ARX", "直接法 ARX"), direct, "est"),
    ]
    plot = Plot(Axis("a", (-1.03, -0.5)), Axis("b (cm/%)", (0.58, 1.12)), height=340)
    numbers = {}
    for key, name, (theta, cov), colour in routes:
        ring = estim.covariance_ellipse(cov, theta, sigmas=2.45)
        plot.area(ring[:, 0], ring[:, 1], colour, alpha=0.08)
        plot.points(theta[0], theta[1], colour, name, size=SIZES[key])
        miss = np.hypot(*(theta - [A, B]))
        numbers[key] = Number(name, miss, ".3f", colour=colour)
    plot.points(A, B, "truth", TRUE, size=15, alpha=1)
    note = T("The numbers are distances from the true point.", "数字是各估计到真值的距离。")
    return Frame([plot], numbers, note)
