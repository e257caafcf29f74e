"""The two sides of the matrix Schwarz inequality, as B turns into the column space of A."""

import numpy as np

import estim
from estim_demos.kit import Array, Axis, Choice, Frame, Number, Plot, Slider, T, demo

A = np.array([[1.0, 1], [0, 1], [0, 0], [0, 0]])  # its column space is the first two coordinates
COLUMNS = np.array([[2.4, 1.2], [0, 1.6]])
START = np.radians([75, 65])
STAGES = np.linspace(0, 100, 21)


def turned(percent: float, which: str) -> Array:
    """B, with its columns turned part of the way from their starting angles into the space."""
    angles = START * (1 - percent / 100 * np.array([1, which == "both"]))
    return np.vstack([COLUMNS * np.cos(angles), COLUMNS * np.sin(angles)])


@demo(
    T("The gap closes", "差距逐渐合拢"),
    percent=Slider(
        T("B turned into A's space (%)", "B 转入 A 的列空间 (%)"),
        0,
        100,
        value=30,
        step=2,
        play=True,
    ),
    which=Choice(
        T("Columns that turn", "转动的列"),
        {"both": T("Both", "两列都转"), "first": T("The first only", "只转第一列")},
    ),
)
def frame(percent: int, which: str) -> Frame:
    B = turned(percent, which)
    larger, smaller = estim.schwarz_sides(A, B)
    low, high = np.linalg.eigvalsh(estim.schwarz_gap(A, B))

    sides = Plot(
        Axis(T("first coordinate", "第一坐标"), (-2.7, 2.7)),
        Axis(T("second coordinate", "第二坐标"), (-2.7, 2.7)),
        width="half",
        height=290,
        equal=True,
    )
    outer, inner = (estim.covariance_ellipse(side).T for side in (larger, smaller))
    ring = np.hstack([outer, inner[:, ::-1]])
    sides.area(ring[0], ring[1], "resid", alpha=0.1, width=0)
    sides.line(outer[0], outer[1], "alt", "BᵀB", width=2.5)
    sides.area(inner[0], inner[1], "truth", "BᵀΠB", alpha=0.25, width=2)

    gap = Plot(
        Axis(T("turned (%)", "已转过 (%)"), (-3, 103)),
        Axis(T("eigenvalues of the gap", "差的特征值"), (-0.5, 7.5)),
        width="half",
        height=290,
    )
    path = np.linalg.eigvalsh([estim.schwarz_gap(A, turned(p, which)) for p in STAGES])
    gap.hline(0)
    gap.line(STAGES, path.T, "resid", T("gap EᵀE", "两边之差 EᵀE"))
    gap.points(percent, [low, high], "resid", size=11)

    note = [
        T("Equality: B = AC, and the ellipses coincide.", "等号成立：B = AC，两椭圆重合。"),
        T("One column is in the space: the ellipses touch.", "有一列落入列空间，两椭圆相切。"),
        T("The projection's ellipse lies strictly inside.", "投影的椭圆严格位于内部。"),
    ][int(low > 1e-9) + int(high > 1e-9)]
    return Frame(
        [sides, gap],
        {
            "high": Number(T("Larger eigenvalue", "较大的特征值"), high, "z.3f", colour="resid"),
            "low": Number(T("Smaller eigenvalue", "较小的特征值"), low, "z.3f", colour="resid"),
        },
        note,
    )
