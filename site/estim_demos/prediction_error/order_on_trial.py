"""The error on the fitted data always falls with the order; fresh data know better."""

from functools import cache

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Array, Axis, Frame, Number, Plot, Slider, T, demo

PLANT = estim.Plant(a=[-1.5, 0.7], b=[1, 0.5], delay=3)
COUNT, FRESH, SKIP, LAGS = 150, 2000, 16, 16
ORDERS = np.arange(1, 13)


@cache
def trial(delay: int, seed: int) -> tuple[Array, list[estim.PlantFit], Array]:
    u, e = np.random.default_rng(seed).standard_normal((2, COUNT + FRESH))
    y = PLANT.simulate(u, e)
    # Each fit begins where its first equation is that of the sample SKIP, so all share their data.
    firsts = [SKIP - (n + delay - 1) for n in ORDERS]
    fits = [estim.fit_arx(u[k:COUNT], y[k:COUNT], n, n, delay) for n, k in enumerate(firsts, 1)]
    squares = np.array([(y - fit.predict(u, y)) ** 2 for fit in fits])
    costs = [squares[:, SKIP:COUNT].mean(axis=1), squares[:, COUNT:].mean(axis=1)]
    return u[:COUNT], fits, np.array(costs)


@demo(
    T("An order on trial", "检验模型的阶次"),
    order=Slider(T("Order", "阶次"), 1, 12, value=1),
    delay=Slider(T("Delay", "时滞"), 1, 5, value=3),
)
def frame(order: int, delay: int, rng: Generator) -> Frame:
    u, fits, (fitted, fresh) = trial(delay, int(rng.integers(2**30)))
    residuals = fits[order - 1].residuals
    white = estim.whiteness_test(residuals, LAGS, fitted=order)
    free = estim.input_correlation_test(residuals, u, LAGS)

    cost = Plot(
        Axis(T("order", "阶次"), (0.5, 12.5)),
        Axis(T("cost V", "代价 V"), (0.7, 6), log=True),
        height=220,
    )
    cost.hline(1, "truth", "σ²")
    cost.line(ORDERS, fitted, "est", T("fitted data", "拟合数据"), dash="dotted")
    cost.line(ORDERS, fresh, "pred", T("fresh data", "新数据"))
    cost.points(order, fitted[order - 1], "est", size=9)
    cost.points(order, fresh[order - 1], "pred", size=11)
    plots, lags = [cost], np.arange(LAGS)
    for label, first, values, scatter in [
        (T("with itself", "残差自相关"), 1, white.autocorrelation, len(residuals) ** -0.5),
        (T("with the input", "与输入互相关"), 0, free.correlation, free.std_errors),
    ]:
        axes = Axis(T("lag", "滞后"), (-0.7, LAGS + 0.7)), Axis(label, (-0.7, 0.7))
        plots.append(Plot(*axes, height=170, width="half"))
        plots[-1].band(first + lags, -2 * scatter, 2 * scatter, "muted", alpha=0.25)
        plots[-1].bars(first + lags, values, "resid", width=0.6)
    return Frame(
        plots,
        {
            "fitted": Number(T("V, fitted", "V（拟合）"), fitted[order - 1], ".2f", colour="est"),
            "fresh": Number(T("V, fresh", "V（新数据）"), fresh[order - 1], ".2f", colour="pred"),
            "white": Number(T("p, whiteness", "白噪声检验 p"), white.p_value, ".3f"),
            "free": Number(T("p, input", "互相关检验 p"), free.p_value, ".3f"),
        },
    )
