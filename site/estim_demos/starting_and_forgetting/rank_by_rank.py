"""The exact start in the plane of two unknowns: the shortest answer, until the rank is full."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, Toggle, demo

TRUTH = np.array([3.0, 1.0])
NOISE = np.array([0.5, -0.4, 0.2, -0.3, 0.3, -0.1])
REPEATED = np.array([[1, 1], [1, 1], [1, 1], [1, 0], [0, 1], [1, -1]])


@demo(
    T("The exact start", "精确启动"),
    k=Slider(T("Readings k", "读数个数 k"), 1, 6, value=1, play=True),
    repeat=Toggle(T("The first three rows repeat", "前三行相同"), value=True),
)
def frame(k: int, repeat: bool) -> Frame:
    rows = REPEATED if repeat else REPEATED[[0, 3, 4, 5, 1, 2]]
    H, z = rows[:k], (rows @ TRUTH + NOISE)[:k]
    fit = estim.recursive_least_squares(H, z, 0.16)
    x, rank = fit.x[-1], int(fit.rank[-1])

    plot = Plot(
        Axis(T("first mass x₁ (kg)", "质量 x₁ (kg)"), (-0.5, 5)),
        Axis(T("second mass x₂ (kg)", "质量 x₂ (kg)"), (-0.5, 3.5)),
        height=320,
        equal=True,
    )
    foot, along = H * (z / np.sum(H**2, axis=1))[:, None], 20 * H[:, ::-1] * [-1, 1]
    (x0, y0), (x1, y1) = (foot - along).T, (foot + along).T
    plot.segments(x0, y0, x1, y1, "meas", T("one reading each", "每个读数一条线"), alpha=0.5)
    east, north = estim.covariance_ellipse(fit.P[-1], x, sigmas=2).T
    plot.area(east, north, "est", T("2 std, from P", "P 的 2 倍标准差"), width=3)
    east, north = np.vstack([[0, 0], fit.x]).T
    plot.line(east, north, "est", dash="dotted")
    plot.points(x[0], x[1], "est", T("estimate", "估计"), size=10)
    plot.points(TRUTH[0], TRUTH[1], "truth", T("truth", "真值"), size=11)

    blind = T(
        "Only the sum is known. P says nothing of the difference.",
        "只知道两者之和；对两者之差，P 什么也没有说。",
    )
    full = T("The rank is full: P is the error covariance.", "已经满秩，P 就是误差协方差阵。")
    return Frame(
        [plot],
        {
            "rank": Number(T("Rank", "秩"), rank, ".0f"),
            "first": Number(
                T("x̂₁ (true: 3)", "x̂₁（真值 3）"), x[0], ".2f", unit="kg", colour="est"
            ),
            "second": Number(
                T("x̂₂ (true: 1)", "x̂₂（真值 1）"), x[1], ".2f", unit="kg", colour="est"
            ),
        },
        full if rank == 2 else blind,
    )
