"""A prior and one reading of the sum of two resistances, as ellipses."""

import numpy as np

import estim
from estim_demos.kit import Axis, Frame, LogSlider, Number, Plot, Slider, T, demo

H, X0 = np.ones((1, 2)), np.array([100.0, 100.0])


@demo(
    T("Two resistors, one reading", "两只电阻，一个读数"),
    z=Slider(T("Sum read z (Ω)", "串联读数 z (Ω)"), 194.0, 206.0, value=204.0, step=0.5),
    sigma=LogSlider(T("Noise σ (Ω)", "噪声 σ (Ω)"), 0.1, 10, value=1.0),
    spread=Slider(T("Prior spread of x₁ (Ω)", "x₁ 的验前标准差 (Ω)"), 0.5, 4, value=2.0, step=0.5),
)
def frame(z: float, sigma: float, spread: float) -> Frame:
    found = estim.bayes_estimate(H, [z], sigma**2, X0, [spread**2, 1.0])

    plot = Plot(Axis("x₁ (Ω)", (94, 107)), Axis("x₂ (Ω)", (95.5, 104.5)), height=320, equal=True)
    x1 = np.array([80.0, 120.0])
    plot.band(x1, z - x1 - sigma, z - x1 + sigma, "meas", T("reading ± σ", "读数 ± σ"))
    plot.line(x1, z - x1, "meas", width=1)
    before, after = (
        estim.covariance_ellipse(found.P0, X0),
        estim.covariance_ellipse(found.P, found.x),
    )
    plot.area(before[:, 0], before[:, 1], "pred", T("prior", "验前"))
    plot.area(after[:, 0], after[:, 1], "est", T("posterior", "验后"))
    plot.points(X0[0], X0[1], "pred", size=9)
    plot.points(found.x[0], found.x[1], "est")
    return Frame(
        [plot],
        {
            "first": Number("x̂₁", found.x[0], ".2f", unit="Ω", colour="est"),
            "second": Number("x̂₂", found.x[1], ".2f", unit="Ω", colour="est"),
            "trace": Number(T("Trace of P", "P 的迹"), np.trace(found.P), ".2f", unit="Ω²"),
        },
    )
