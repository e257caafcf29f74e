"""One block matrix, eliminated from either corner, has one inverse."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.inversion_lemma._matrices import draw
from estim_demos.kit import Array, Axis, Frame, Number, Plot, Slider, T, demo

SIZE = 6
NOTES = [
    T("M holds A and B above, D and −C⁻¹ below.", "M 的上方是 A 和 B，下方是 D 和 −C⁻¹。"),
    T("Row operations: one diagonal block changes.", "行变换：有一个对角块变了。"),
    T("Column operations: only diagonal blocks are left.", "列变换：只剩下两个对角块。"),
    T("Invert the diagonal blocks, each by itself.", "两个对角块各自求逆。"),
    T("Put the outer factors back: both roads end at M⁻¹.", "乘回两侧的因子：两条路都得到 M⁻¹。"),
]
# For each stage, what the two diagonal blocks hold on the first road and on the second.
BLOCKS = [
    (["A", "−C⁻¹"], ["A", "−C⁻¹"]),
    (["A", "−S"], ["A + BCD", "−C⁻¹"]),
    (["A", "−S"], ["A + BCD", "−C⁻¹"]),
    (["A⁻¹", "−S⁻¹"], ["(A + BCD)⁻¹", "−C"]),
    (["A⁻¹ − US⁻¹L", "−S⁻¹"], ["(A + BCD)⁻¹", "−S⁻¹"]),
]


def stages(M: Array, pivot: slice, other: slice) -> list[Array]:
    """Clear the blocks beside the pivot, invert what is left, and undo the clearing."""
    rows, columns = np.eye(len(M)), np.eye(len(M))
    inverse = np.linalg.inv(M[pivot, pivot])
    rows[other, pivot] = -M[other, pivot] @ inverse
    columns[pivot, other] = -inverse @ M[pivot, other]
    diagonal = rows @ M @ columns
    inverted = np.linalg.inv(diagonal).astype(float)
    return [M, rows @ M, diagonal, inverted, columns @ inverted @ rows]


@demo(
    T("Eliminating in two orders", "两种消元次序"),
    stage=Slider(T("Stage", "步骤"), 0, 4, value=2, play=True),
    k=Slider(T("Columns of B, k", "B 的列数 k"), 1, 4, value=2),
)
def frame(stage: int, k: int, rng: Generator) -> Frame:
    A, B, C, D = draw(SIZE, k, rng)
    M = np.block([[A, B], [D, -np.linalg.inv(C)]])
    first, last = slice(SIZE), slice(SIZE, None)
    roads = stages(M, first, last)[stage], stages(M, last, first)[stage]
    titles = T("Pivot on A", "以 A 为主元"), T("Pivot on −C⁻¹", "以 −C⁻¹ 为主元")

    plots, cut, end = [], SIZE + 0.5, SIZE + k + 0.5
    for matrix, title, names in zip(roads, titles, BLOCKS[stage], strict=True):
        x, y = Axis("", (0.3, end + 0.2)), Axis("", (-end - 1.1, 0.6))
        plot = Plot(x, y, title=title, height=270, width="half", axes=False, equal=True)
        plot.heatmap(matrix, 0.8)
        plot.segments([cut, 0.5], [-0.5, -cut], [cut, end], [-end, -cut], "truth")
        plot.text([cut / 2, (cut + end) / 2], [0.1, -end - 0.6], names, "alt")
        plots.append(plot)
    lemma = estim.inversion_lemma(np.linalg.inv(A), B, C, D)
    left, right = (np.abs(matrix[first, first] - lemma).max().round(9) for matrix in roads)
    return Frame(
        plots,
        {
            "first": Number(T("Gap, pivot on A", "以 A 为主元的差距"), left, ".3f"),
            "second": Number(T("Gap, pivot on −C⁻¹", "以 −C⁻¹ 为主元的差距"), right, ".3f"),
        },
        NOTES[stage],
    )
