"""Five methods on one record, as the noise in the plant's equation gains colour."""

import warnings

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.kit import Axis, Choice, Colour, Frame, Number, Plot, Slider, T, demo

A, B, COUNT, NOISE = [-1.5, 0.7], [1.0, 0.5], 1000, 1.5
NAMES = ["LS", "IV", "COR", "GLS", "ELS"]
METHODS = Axis(T("method", "方法"), (-0.5, 4.5), ticks=dict(enumerate(NAMES)))


@demo(
    T("Five methods, one plant", "五种方法，同一对象"),
    colour=Slider(T("Colour ρ", "有色程度 ρ"), 0, 0.8, value=0.4, step=0.05),
    kind=Choice(
        T("Noise v", "噪声 v"),
        {"ma": "(1 − ρq⁻¹) e", "ar": "e / (1 + ρq⁻¹)"},
        value="ma",
    ),
    order=Slider(T("Order of the noise model", "噪声模型的阶次"), 1, 5, value=1),
)
def frame(colour: float, kind: str, order: int, rng: Generator) -> Frame:
    plant = estim.Plant(a=A, b=B, c=[-colour * (kind == "ma")], d=[colour * (kind == "ar")])
    u, e = rng.standard_normal((2, COUNT))
    y = plant.simulate(u, NOISE * e)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", estim.ConvergenceWarning)  # the note reports it
        fits = [
            estim.fit_arx(u, y, 2, 2),
            estim.fit_arx_instrumental(u, y, 2, 2),
            estim.fit_arx_correlation(u, y, 2, 2),
            estim.fit_arx_generalised(u, y, 2, 2, order, iterations=150),
            estim.fit_armax_extended(u, y, 2, 2, order, iterations=150),
        ]
    errors = np.array([fit.a[0] - A[0] for fit in fits])
    reach = np.array([2 * fit.std_errors[0] for fit in fits])

    plot = Plot(METHODS, Axis(T("error in a₁ ± 2σ", "a₁ 的误差 ± 2σ"), (-0.12, 0.7)), height=320)
    plot.hline(0, "truth", T("truth", "真值"))
    missed, places = np.abs(errors) > reach, np.arange(5)
    groups: list[tuple[np.ndarray, Colour, T]] = [
        (~missed, "est", T("covers the truth", "覆盖真值")),
        (missed, "resid", T("misses it", "未覆盖真值")),
    ]
    for chosen, shade, label in groups:
        if chosen.any():
            x, error = places[chosen], errors[chosen]
            plot.segments(x, error - reach[chosen], x, error + reach[chosen], shade, width=2.5)
            plot.points(x, error, shade, label, size=8)
    numbers = {name: Number(name, x, "+.3f") for name, x in zip(NAMES, errors, strict=True)}
    late = ", ".join(name for name, fit in zip(NAMES, fits, strict=True) if not fit.converged)
    return Frame(
        [plot], numbers, T(f"{late} did not converge.", f"{late} 未收敛。") if late else ""
    )
