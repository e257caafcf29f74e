"""Plane rotations clear H below its diagonal, and leave the residual in the tail of z."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

TIMES = np.arange(-2.0, 4.0) / 2
H = np.vander(TIMES, 3, increasing=True)
Z = np.array([2.0, 0.5, 1.5, 1.0, 3.0, 2.5])
N, n = H.shape
TO_CLEAR = [(i, j) for j in range(n) for i in range(j + 1, N)]


@demo(
    T("Turning H into a triangle", "把 H 转成三角形"),
    turns=Slider(T("Rotations made", "已作的旋转次数"), 0, len(TO_CLEAR), value=5, play=True),
)
def frame(turns: int) -> Frame:
    table = np.column_stack([H, Z])
    for i, j in TO_CLEAR[:turns]:
        a, b = table[[j, i], j]
        table[[j, i]] = np.array([[a, b], [-b, a]]) / np.hypot(a, b) @ table[[j, i]]
    z = table[:, n]

    cells = Plot(Axis("", (0.3, 4.7)), Axis("", (-6.7, 0.3)), width="half", axes=False)
    cells.area([3.5, 4.5, 4.5, 3.5], [-0.5, -0.5, -3.5, -3.5], "est", T("head", "首部"), width=0)
    cells.area([3.5, 4.5, 4.5, 3.5], [-3.5, -3.5, -6.5, -6.5], "resid", T("tail", "尾部"), width=0)
    if turns:
        top = np.array(TO_CLEAR[turns - 1])[:, None] + 1 + 0.42 * np.array([-1, -1, 1, 1, -1])
        last = T("rows just turned", "刚旋转的两行")
        cells.line([0.5, 4.5, 4.5, 0.5, 0.5], -top, "gain", last, width=1.5)
    rows, columns = np.indices(table.shape) + 1
    entries = [f"{e:.2f}".replace("-", "−") if abs(e) > 1e-9 else "0" for e in table.flat]
    cells.text(columns, -rows, entries, "alt")
    cells.text([2, 4], -0.1, ["H", "z"], "alt")
    stairs = np.repeat(np.arange(n + 1) + 0.5, 2)
    cells.area(np.r_[stairs[:-1], 3.5], -np.r_[stairs[1:], 0.5], "muted", alpha=0.12, width=0)

    parts = Plot(
        Axis(T("entry of z", "z 的分量序号"), (0.4, N + 0.6)),
        Axis(T("its square", "分量的平方"), (0, 20)),
        width="half",
    )
    parts.bars(np.arange(1, n + 1), z[:n] ** 2, "est")
    parts.bars(np.arange(n + 1, N + 1), z[n:] ** 2, "resid")
    parts.vline(n + 0.5)

    r = Z - H @ estim.solve_qr(H, Z)
    done = T("A triangle: the tail is the residual.", "已成三角形，z 的尾部就是残差。")
    return Frame(
        [cells, parts],
        {
            "total": Number(T("Sum of all squares", "全部平方和"), z @ z, ".2f"),
            "tail": Number(T("Sum over the tail", "尾部平方和"), z[n:] @ z[n:], ".2f"),
            "rss": Number(T("Least cost", "最小代价"), r @ r, ".2f", colour="resid"),
        },
        done
        if turns == len(TO_CLEAR)
        else T("Each turn clears one entry.", "每转一次消去一个元素。"),
    )
