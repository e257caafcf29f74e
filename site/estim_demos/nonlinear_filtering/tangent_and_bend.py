"""Where a function bends, the mean of its values is not its value at the mean."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, Number, Plot, Slider, T, demo


@demo(
    T("What the tangent misses", "切线漏掉了什么"),
    angle=Slider(T("Mean angle (°)", "摆角均值 (°)"), 0, 90, value=70),
    spread=Slider(T("Spread (°)", "标准差 (°)"), 2, 60, value=25),
)
def frame(angle: int, spread: int) -> Frame:
    x, sd = np.radians([angle, spread])
    first = estim.linearised_transform(np.sin, x, sd**2).mean[0]
    second = estim.second_order_transform(np.sin, x, sd**2).mean[0]
    exact = np.sin(x) * np.exp(-(sd**2) / 2)

    degrees = np.linspace(-60, 180, 241)
    d = np.radians(degrees) - x
    tangent = np.sin(x) + np.cos(x) * d
    plot = Plot(
        Axis(T("angle (°)", "摆角 (°)"), (-60, 180)),
        Axis(T("sideways distance (m)", "水平位移 (m)"), (-0.6, 1.5)),
        height=320,
    )
    bell = 0.5 * np.exp(-((d / sd) ** 2) / 2)
    plot.band(degrees, -0.6, bell - 0.6, "pred", T("density", "摆角的密度"), alpha=0.3)
    plot.line(degrees, np.sin(x + d), "meas", T("sine", "正弦"))
    plot.line(degrees, tangent, "est", T("tangent", "切线"))
    plot.line(
        degrees, tangent - np.sin(x) * d**2 / 2, "alt", T("parabola", "抛物线"), dash="dashed"
    )
    plot.hline(exact, "truth", T("true mean", "真实均值"), dash="dotted")
    plot.points(angle, first, "est", size=10)
    plot.points(angle, second, "alt", size=10)
    return Frame(
        [plot],
        {
            "exact": Number(T("True mean", "真实均值"), exact, ".3f", unit="m", colour="truth"),
            "first": Number(T("By the tangent", "按切线"), first, ".3f", unit="m", colour="est"),
            "second": Number(
                T("By the parabola", "按抛物线"), second, ".3f", unit="m", colour="alt"
            ),
        },
    )
