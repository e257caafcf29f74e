"""A gate keeps wild readings out, and can keep the truth out too."""

import numpy as np
from numpy.random import Generator

import estim
from estim_demos.divergence._cart import NOISE, P0, SECONDS, TIME, X0, cart, path, rms
from estim_demos.kit import Axis, Choice, Frame, Number, Plot, Slider, T, demo

MODEL, LEVEL, PATIENCE = cart(0.03**2), 0.999, 3
WILD = {14: 45, 27: -40, 28: -50, 66: 55, 81: -45, 90: 50}


@demo(
    T("A gate against wild readings", "用波门剔除野值"),
    gate=Choice(
        T("Gate", "波门"),
        {"off": T("None", "不设"), "on": T("Strict", "严格"), "patient": T("Reopening", "可重开")},
        value="on",
    ),
    braking=Slider(T("Push (m/s²)", "反向加速度 (m/s²)"), 0, 0.3, value=0, step=0.01),
)
def frame(gate: str, braking: float, rng: Generator) -> Frame:
    truth = path(braking)
    z = truth + NOISE * rng.standard_normal(len(TIME))
    z[list(WILD)] += list(WILD.values())

    plot = Plot(SECONDS, Axis(T("position (m)", "位置 (m)"), (-100, 150)), height=340)
    if gate == "off":
        x, refused = estim.kalman_filter(MODEL, z, X0, P0).x[:, 0], np.zeros(len(z), dtype=bool)
    else:
        patience = PATIENCE if gate == "patient" else None
        run = estim.gated_filter(MODEL, z, X0, P0, level=LEVEL, patience=patience)
        x, refused, centre = run.x[:, 0], run.rejected, run.x_pred[:, 0]
        reach = np.sqrt(estim.chi_square_quantile(LEVEL, 1) * run.S[:, 0, 0])
        plot.band(TIME, centre - reach, centre + reach, "pred", T("gate", "波门"))
    plot.points(TIME[~refused], z[~refused], "meas", T("used", "采用"), size=4, alpha=0.7)
    plot.points(TIME[refused], z[refused], "resid", T("refused", "剔除"), size=7, hollow=True)
    plot.line(TIME, truth, "truth", T("truth", "真值"))
    plot.line(TIME, x, "est", T("estimate", "估计"))
    return Frame(
        [plot],
        {
            "refused": Number(T("Refused", "剔除个数"), refused.sum(), ".0f", colour="resid"),
            "error": Number(T("RMS error", "均方根误差"), rms(x - truth), ".1f", unit="m"),
        },
        T(f"{len(WILD)} of the readings are wild.", f"读数中有 {len(WILD)} 个野值。"),
    )
