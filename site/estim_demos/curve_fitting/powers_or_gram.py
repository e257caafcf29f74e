"""One polynomial through the steel data, written in powers and in Gram's polynomials."""

import numpy as np

import estim
from estim_demos.kit import Array, Axis, Colour, Frame, Number, Plot, Slider, T, dataset, demo

Z = dataset("steel")["output"]
N = len(Z) - 1
S, GRID = np.arange(N + 1.0), np.linspace(0, N, 81)


def shapes(columns: Array, title: T, colour: Colour, span: tuple[float, float]) -> Plot:
    limits = Axis("s", (0, N)), Axis(T("value", "函数值"), span)
    plot = Plot(*limits, title=title, height=185, width="half")
    plot.line(GRID, columns.T, colour, width=1, alpha=0.6)
    plot.line(GRID, columns[:, -1], colour, width=2.5)
    return plot


def sizes(now: Array, before: Array, colour: Colour) -> Plot:
    plot = Plot(
        Axis(T("term i", "项 i"), (-0.6, 6.6)),
        Axis(T("|coefficient| (Mt)", "|系数|（百万吨）"), (0.03, 1e5), log=True),
        height=200,
        width="half",
    )
    plot.bars(np.arange(len(now)), abs(now), colour, base=0.03, width=0.6, alpha=0.55)
    label = T("one degree lower", "低一次时的系数")
    plot.points(np.arange(len(before)), abs(before), "pred", label, size=11)
    return plot


@demo(
    T("Powers against orthogonal polynomials", "幂函数与正交多项式"),
    degree=Slider(T("Degree", "次数"), 1, 6, value=3),
)
def frame(degree: int) -> Frame:
    H = estim.polynomial_design(S / N, degree)
    powers, fewer = estim.least_squares(H, Z), estim.least_squares(H[:, :-1], Z)
    gram, lower = estim.fit_gram_polynomial(Z, degree), estim.fit_gram_polynomial(Z, degree - 1)
    alike = estim.polynomial_design(GRID / N, degree)
    distinct = estim.gram_polynomials(N, degree, GRID)
    plots = [
        shapes(alike, T("Powers of s/N", "s/N 的幂"), "alt", (-0.05, 1.1)),
        shapes(distinct, T("Gram's pᵢ", "格拉姆多项式"), "est", (-2.2, 2.2)),
        sizes(powers.x, fewer.x, "alt"),
        sizes(gram.coef, lower.coef, "est"),
    ]
    kappa = estim.condition_number(H)
    gram_kappa = estim.condition_number(estim.gram_polynomials(N, degree))
    return Frame(
        plots,
        {
            "rss": Number(T("RSS, powers", "RSS（幂）"), powers.rss, ".2f", colour="alt"),
            "gram_rss": Number(T("RSS, Gram", "RSS（正交）"), gram.rss, ".2f", colour="est"),
            "kappa": Number(T("κ, powers", "κ（幂）"), kappa, ".0f", colour="alt"),
            "gram_kappa": Number(T("κ, Gram", "κ（正交）"), gram_kappa, ".1f", colour="est"),
        },
    )
