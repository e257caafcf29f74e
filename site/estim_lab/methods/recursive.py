"""A linear model fitted again after each row."""

import numpy as np

from estim_demos.kit import Axis, Number, Plot, T
from estim_demos.kit.text import Label, say
from estim_lab import columns, drawing
from estim_lab.checks import check_residuals
from estim_lab.form import Amount
from estim_lab.method import ESTIMATE, STD, Report, method, rms
from estim_lab.methods import _linear
from estim_lab.script import Script

_MOST_PATHS = 6


@method(
    T("Recursive least squares", "递推最小二乘"),
    T(
        "The coefficients after each row. A forgetting factor below 1 lets them drift.",
        "每读入一行就更新一次系数。遗忘因子小于 1 时，系数可随时间变化。",
    ),
    z=columns.SIGNAL,
    predictors=_linear.PREDICTORS,
    constant=_linear.CONSTANT,
    t=columns.TIME,
    sd=columns.SPREAD,
    forgetting=Amount(T("Forgetting factor", "遗忘因子"), 0.5, 1.0, 1.0),
)
def recursive(
    script: Script,
    z: str,
    predictors: list[str],
    constant: str,
    t: str | None,
    sd: str | None,
    forgetting: float,
) -> Report:
    names = _linear.take_model(script, z, predictors, constant, sd)
    x_label = columns.take_time(script, t)
    weights = ["sd"] * (sd is not None)
    columns.drop_incomplete(script, ["H", "t", *weights], ["z"])
    columns.put_in_order(script, ["H", "z", *weights])
    columns.require_measurements(script, len(names) + 1)
    _linear.require_room(len(script["z"]) * len(names) ** 2)
    given = "var=sd**2, " * bool(weights)
    script.run(
        f"\n\nfit = estim.recursive_least_squares(H, z, {given}forgetting={forgetting!r})", 0.8
    )
    _linear.require_rank(script["fit"].rank.max(), len(names))
    script.run("""
        # A row that raises the rank cannot be predicted, and tells nothing about the noise.
        innovations = np.where(np.diff(fit.rank, prepend=0) > 0, np.nan, fit.innovation)
        residuals = innovations * np.sqrt(np.abs(1 - (H * fit.gain).sum(axis=1)))
    """)
    script.run("sigma2 = 1.0" if weights else "sigma2 = np.nanmean(residuals**2)")
    script.run("""
        P = np.where(fit.rank[:, None, None] < H.shape[1], np.nan, sigma2 * fit.P)
        values, errors = fit.x[-1], np.sqrt(P[-1].diagonal())
        estimate = (H * fit.x).sum(axis=1)
        std = np.sqrt(np.abs(np.einsum("ki,kij,kj->k", H, P, H)))
    """)
    series: dict[str, Label] = {"t": x_label, "z": z, "estimate": ESTIMATE, "std": STD}
    series["innovations"] = T("innovation", "新息")
    script.run(
        f"{', '.join(f'x{i}' for i in range(len(names)))}{',' * (len(names) == 1)} = fit.x.T"
    )
    for i, name in enumerate(names):
        series[f"x{i}"] = T(f"coefficient: {say(name, 'en')}", f"系数：{say(name, 'zh')}")
    if forgetting < 1:
        script.remark(
            "The table gives the last coefficients. With forgetting, their standard errors allow "
            "for some drift: the noise alone would give about 0.7 of them.",
            "表中是最后一步的系数。有遗忘时，标准误差为参数漂移留了余量："
            "单由噪声引起的误差约为其 0.7 倍。",
        )

    plot = drawing.data_plot(x_label, z, script["t"], script["z"])
    drawing.curve(plot, script["t"], script["estimate"], script["std"], "est", ESTIMATE)
    paths = [_path(script, x_label, i, name) for i, name in enumerate(names[:_MOST_PATHS])]
    noise = script["sd"] if weights else np.sqrt(script["sigma2"])
    exact = rms(script["residuals"]) < 1e-12 * rms(script["z"])
    error = rms(script["innovations"])
    return Report(
        [plot, *paths],
        {"error": Number(T("RMS error one row ahead", "一步预测的均方根误差"), error, ".4g")},
        check_residuals(script, x_label, script["residuals"] * (0 if exact else 1 / noise)),
        names,
        series,
    )


def _path(script: Script, x_label: Label, i: int, name: Label) -> Plot:
    """One coefficient through time, on an axis that its first wild steps do not stretch."""
    x, std = script[f"x{i}"], np.sqrt(script["P"][:, i, i])
    settled = x[len(x) // 10 :]
    margin = 0.2 * np.ptp(settled) + 3 * np.nanmedian(std) + 1e-9 * np.abs(settled).max() or 1.0
    y = Axis(T("coefficient", "系数"), (settled.min() - margin, settled.max() + margin))
    plot = Plot(x_label, y, title=name, height=190, width="half")
    drawing.curve(plot, script["t"], x, std, "est", ESTIMATE)
    return plot
