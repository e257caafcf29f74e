"""Differences of height fix the shape of the ground, but not its level."""

import numpy as np

import estim
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo

H = np.array([[-1.0, 1, 0], [0, -1, 1], [-1, 0, 1]])
Z = np.array([2.1, 1.2, 3.0])
FUNCTIONS = {"height": [1.0, 0, 0], "rise": [-1.0, 0, 1], "bulge": [-0.5, 1, -0.5]}
SHIFTS = np.linspace(-3, 3, 61)


@demo(
    T("Heights with no datum", "没有基准的高程"),
    shift=Slider(T("Lift all three (m)", "整体抬升 (m)"), -3.0, 3.0, value=1.5, step=0.1),
    quantity=Choice(
        T("Function cᵀx", "函数 cᵀx"),
        {"height": "x₁", "rise": "x₃ − x₁", "bulge": "x₂ − (x₁ + x₃)/2"},
    ),
)
def frame(shift: float, quantity: str) -> Frame:
    shortest, c = estim.minimum_norm_solution(H, Z), np.array(FUNCTIONS[quantity])
    x, family = shortest + shift, shortest + SHIFTS[:, None]
    r = Z - H @ x

    ground = Plot(
        Axis(T("marker", "水准点"), (0.7, 3.3), ticks={1: "1", 2: "2", 3: "3"}),
        Axis(T("height (m)", "高程 (m)"), (-5, 5)),
        height=190,
    )
    ground.line([1, 2, 3], shortest, "est", T("shortest solution", "最小范数解"))
    ground.points([1, 2, 3], shortest, "est")
    ground.line([1, 2, 3], x, "alt", T("your solution", "你的解"))
    ground.points([1, 2, 3], x, "alt")
    along = Plot(
        Axis(T("lift (m)", "抬升量 (m)"), (-3, 3)),
        Axis(T("value (m)", "数值 (m)"), (-5, 6)),
        height=190,
    )
    along.line(SHIFTS, np.linalg.norm(family, axis=1), "muted", T("length ‖x‖", "长度 ‖x‖"))
    along.line(SHIFTS, family @ c, "gain", "cᵀx")
    along.vline(shift, "alt", dash="dotted")
    return Frame(
        [ground, along],
        {
            "cost": Number(T("Cost J", "代价 J"), r @ r, ".3f", unit="m²", colour="resid"),
            "length": Number(T("Length ‖x‖", "长度 ‖x‖"), np.linalg.norm(x), ".2f", unit="m"),
            "value": Number("cᵀx", c @ x, "z.2f", unit="m", colour="gain"),
        },
        T("Estimable: every solution gives this value.", "可估：所有的解都给出同一个值。")
        if estim.is_estimable(H, c)
        else T("Not estimable: the data allow any value.", "不可估：取任何值都与数据不矛盾。"),
    )
