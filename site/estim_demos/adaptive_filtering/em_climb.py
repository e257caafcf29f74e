"""EM climbs the Nile's likelihood from three first guesses."""

from functools import cache

import numpy as np

import estim
from estim_demos.adaptive_filtering._surface import FLOW, best, model, surface
from estim_demos.kit import Frame, Number, Slider, T, demo

MOST = 40
STARTS = np.array([(170.0, 200.0), (60.0, 20.0), (5.0, 60.0)])  # each is √Q, √R


@cache
def after(iterations: int) -> estim.StateSpace:
    """The three climbs are three independent channels of one model."""
    if iterations == 0:
        return estim.StateSpace(np.eye(3), np.eye(3), *map(np.diag, STARTS.T**2))
    z = np.column_stack([FLOW] * 3)
    return estim.fit_noise_covariances(after(iterations - 1), z, diagonal=True, iterations=1).model


@cache
def drops(iterations: int) -> list[float]:
    pairs = np.sqrt([np.diag(after(iterations).Q), np.diag(after(iterations).R)]).T
    return [best().loglik - float(estim.kalman_filter(model(*p), FLOW).loglik) for p in pairs]


@demo(
    T("EM climbs", "EM 算法的爬升"),
    iterations=Slider(T("Iterations", "迭代次数"), 0, MOST, value=3, play=True),
)
def frame(iterations: int) -> Frame:
    models = [after(i) for i in range(iterations + 1)]
    drift, noise = np.sqrt([[np.diag(m.Q), np.diag(m.R)] for m in models]).transpose(1, 2, 0)

    plot = surface(330)
    plot.line(drift, noise, "alt", width=1.5)
    plot.points(drift, noise, "alt", T("EM iterations", "EM 迭代"), size=6)
    plot.text(STARTS[:, 0], STARTS[:, 1], ["A", "B", "C"], "alt", offset=(6, -12))
    numbers = {
        name: Number(T(f"{name}: below the top", f"{name}：低于极大值"), drop, ".2f")
        for name, drop in zip("ABC", drops(iterations), strict=True)
    }
    return Frame([plot], numbers)
