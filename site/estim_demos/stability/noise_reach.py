"""One noise fills two leaking tanks, and reaches every direction only if they differ."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

FIRST, G = 0.9, np.ones((2, 1))


@demo(
    T("Where the noise can reach", "噪声能到达哪里"),
    second=Slider(
        T("Share that tank 2 keeps", "水箱 2 的保留比例"), 0.0, 0.95, value=0.5, step=0.05
    ),
    steps=Slider(T("Steps L", "步数 L"), 1, 30, value=8, play=True),
)
def frame(second: float, steps: int, rng: Generator) -> Frame:
    F = np.diag([FIRST, second])
    gramian = estim.controllability_gramian(F, G, steps=steps)
    model = estim.StateSpace(F, np.eye(2), G @ G.T, np.eye(2))
    levels = estim.simulate(model, steps, seed=rng, runs=300).x[:, -1]

    plot = Plot(
        Axis(T("level in tank 1 (cm)", "水箱 1 的水位 (cm)"), (-8, 8)),
        Axis(T("level in tank 2 (cm)", "水箱 2 的水位 (cm)"), (-6.5, 6.5)),
        equal=True,
        height=310,
    )
    x, y = levels.T
    plot.points(x, y, "truth", T("300 runs", "300 次试验"), size=5, alpha=0.6)
    x, y = estim.covariance_ellipse(gramian, sigmas=2).T
    plot.area(x, y, "pred", T("Gramian (2σ)", "格拉姆矩阵 (2σ)"))
    variances = np.linalg.eigvalsh(gramian)
    thin, wide = np.sqrt(np.where(variances > 1e-12, variances, 0.0))
    return Frame(
        [plot],
        {
            "wide": Number(T("Widest st. dev.", "最大标准差"), wide, ".2f", unit="cm"),
            "thin": Number(T("Narrowest st. dev.", "最小标准差"), thin, ".2f", unit="cm"),
        },
    )
