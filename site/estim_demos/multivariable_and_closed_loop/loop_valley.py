"""Under a fixed gain a whole line of plants fits equally well. Three ways to break the tie."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo
from estim_demos.multivariable_and_closed_loop._tank import GAIN, TANK, TRUE, A, B, disturbance

RUNS, HALF = 60, 200
CURES = {
    "signal": T("test signal", "试验信号"),
    "switch": T("two gains", "切换增益"),
    "memory": T("memory", "增加记忆"),
}


@demo(
    T("A valley of equal fits", "无法区分的一族模型"),
    cure=Choice(T("Cure", "对策"), CURES),
    size=Slider(T("Its size δ", "对策的强度 δ"), 0, 0.5, value=0.04, step=0.02),
)
def frame(cure: str, size: float, rng: Generator) -> Frame:
    rows, targets = [], []
    for sign in (1, -1):
        r, white = rng.standard_normal((2, HALF, RUNS))
        gains = [GAIN + sign * size * (cure == "switch"), size * (cure == "memory")]
        u, y = estim.simulate_loop(
            TANK, (gains, 1), size * (cure == "signal") * r, disturbance(white)
        )
        rows.append(np.stack([-y[:-1].T, u[:-1].T], axis=-1))
        targets.append(y[1:].T)
    runs = zip(np.concatenate(rows, axis=1), np.concatenate(targets, axis=1), strict=True)
    # With no cure the columns are dependent, and this gives the shortest of the best fits.
    a, b = np.array([estim.solve_svd(Phi, z) for Phi, z in runs]).T

    plot = Plot(Axis("a", (-1.8, 0.2)), Axis("b (cm/%)", (-1, 3)), height=320)
    along = np.array([-3, 3])
    valley = T("same closed loop", "闭环相同的模型")
    plot.line(A - GAIN * along, B + along, "muted", valley, dash="dashed", width=1.5)
    plot.points(A, B, "truth", TRUE, size=22, alpha=1)
    plot.points(a, b, "est", T("60 estimates", "60 次估计"), size=5, alpha=0.6)

    scatter = b.std() if size else T("undetermined", "无法确定")
    tie = T(
        "Every point of the line fits equally well. The solver returns the one nearest the origin.",
        "直线上各点拟合得同样好，求解程序给出的是离原点最近的一点。",
    )
    return Frame(
        [plot],
        {
            "b": Number(T("Scatter of b", "b 的标准差"), scatter, ".2f", colour="est"),
            "pole": Number(
                T("Scatter of the pole", "闭环极点的标准差"), (a + GAIN * b).std(), ".2f"
            ),
        },
        "" if size else tie,
    )
