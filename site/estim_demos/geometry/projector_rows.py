"""The projector of a polynomial fit: each row mixes the readings into one fitted value."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo

N = 10
READINGS = np.arange(1, N + 1)


@demo(
    T("Inside the projector", "投影矩阵的内部"),
    n=Slider(T("Coefficients n", "系数个数 n"), 1, N, value=3, play=True),
    row=Slider(T("Row i", "行号 i"), 1, N, value=4),
)
def frame(n: int, row: int) -> Frame:
    H = np.vander(np.linspace(-1, 1, N), n, increasing=True)
    Pi = estim.projector(H)

    cells = Plot(
        Axis("", (0.3, N + 0.7)),
        Axis("", (-N - 0.7, -0.3)),
        title="Π",
        width="half",
        equal=True,
        axes=False,
    )
    cells.heatmap(Pi, 0.6)
    cells.line(0.5 + N * np.array([0, 1, 1, 0, 0]), np.array([1, 1, -1, -1, 1]) / 2 - row, "gain")

    shares = Plot(
        Axis(T("reading j", "读数序号 j"), (0.3, N + 0.7)),
        Axis(T("share in the fitted value", "在拟合值中所占份额"), (-0.35, 1.05)),
        width="half",
    )
    shares.bars(READINGS, Pi[row - 1], "gain", T("row i", "第 i 行"), width=0.6)
    shares.points(READINGS, np.diag(Pi), "alt", T("diagonal", "对角元"), size=9)
    return Frame(
        [cells, shares],
        {
            "trace": Number(T("Trace of Π", "Π 的迹"), np.trace(Pi), ".2f"),
            "leverage": Number(
                T("Leverage of reading i", "读数 i 的杠杆值"), Pi[row - 1, row - 1], ".2f"
            ),
            "spare": Number(T("Dimensions left for r", "留给残差的维数"), N - n, ".0f"),
        },
    )
