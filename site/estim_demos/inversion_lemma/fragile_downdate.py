"""Taking away the one reading that fixes a line's slope: the downdate loses its digits."""

from functools import cache

import numpy as np

import estim
from estim_demos.kit import Array, Axis, Frame, LogSlider, Number, Plot, T, demo

PATTERN, LONE = np.linspace(-1, 1, 5), np.array([1.0, 3.0])  # the lone reading is at t = 3
SPREADS = np.logspace(-8, 0, 41)
TICKS = {1e-16: "10⁻¹⁶", 1e-12: "10⁻¹²", 1e-8: "10⁻⁸", 1e-4: "10⁻⁴", 1.0: "1"}


def covariances(spread: float) -> tuple[Array, Array]:
    """Return P with the lone reading and, worked out afresh, without it."""
    H = estim.polynomial_design(spread * PATTERN, 1)
    P, afresh = np.linalg.inv([H.T @ H + np.outer(LONE, LONE), H.T @ H])
    return P, afresh


def digits_kept(spread: float) -> float:
    """Compare the slope's variance by downdate with the fresh one; NaN if it is refused."""
    P, afresh = covariances(spread)
    try:
        downdated = estim.sherman_morrison(P, LONE, -LONE)
    except ValueError:
        return np.nan
    return float(-np.log10(max(abs(downdated[1, 1] / afresh[1, 1] - 1), 1e-16)))


def margin(spread: float) -> float:
    """Return 1 - leverage, in a form that subtracts nothing."""
    return float(1 / (1 + LONE @ covariances(spread)[1] @ LONE))


@cache
def sweep() -> Array:
    return np.array([(margin(spread), digits_kept(spread)) for spread in SPREADS]).T


@demo(
    T("A downdate near the edge", "濒临奇异的删除"),
    spread=LogSlider(T("Spread of the five (s)", "五个读数的散布 (s)"), 1e-8, 1.0, value=1.0),
)
def frame(spread: float) -> Frame:
    t = np.linspace(-2, 4, 121)
    rows = estim.polynomial_design(t, 1)
    before, after = (np.sqrt(((rows @ P) * rows).sum(axis=1)) for P in covariances(spread))
    after = np.minimum(after, 50)
    fit = Plot(
        Axis(T("time t (s)", "时间 t (s)"), (-2, 4)),
        Axis(T("error of the line / σ", "直线的误差 / σ"), (-4, 4)),
        height=200,
    )
    fit.band(t, -before, before, "pred", T("all six readings", "全部六个读数"), alpha=0.3)
    fit.band(t, -after, after, "est", T("lone reading removed", "删去孤立读数后"))
    fit.points(spread * PATTERN, 0, "meas")
    fit.points(LONE[1], 0, "meas", size=10, hollow=True)

    left, digits = margin(spread), digits_kept(spread)
    kept = Plot(
        Axis("1 − ℓ", (1e-17, 1), log=True, ticks=TICKS),
        Axis(T("correct digits", "正确位数"), (0, 17)),
        height=190,
    )
    kept.line([1e-16, 1], [0, 16], "truth", "16 + log₁₀(1 − ℓ)", dash="dashed")
    kept.points(sweep()[0], sweep()[1], "resid", T("downdates", "各次删除"), size=5)
    kept.vline(left, "est", dash="dotted")
    refused = np.isnan(digits)
    shown = T("refused", "拒绝计算") if refused else digits
    return Frame(
        [fit, kept],
        {
            "margin": Number("1 − ℓ", left, ".1e"),
            "digits": Number(T("Correct digits", "正确位数"), shown, ".0f", portable=False),
        },
        T("The denominator is lost in round-off.", "分母已淹没在舍入误差之中。")
        if refused
        else T("Each band is one standard deviation to a side.", "误差带向两侧各宽一个标准差。"),
    )
