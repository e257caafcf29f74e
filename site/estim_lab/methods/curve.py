"""A polynomial, with a repeating part if there is one."""

import warnings

import numpy as np

import estim
from estim_demos.kit import Number, T
from estim_demos.kit.text import Label
from estim_lab import columns, drawing
from estim_lab.checks import check_residuals
from estim_lab.form import Amount, Column
from estim_lab.method import ESTIMATE, RESIDUAL, STD, Report, method
from estim_lab.methods._linear import CONSTANT_NAME, fit_batch, require_room, scaled_residuals
from estim_lab.script import Script

_HIGHEST = 8
_COMPARED_ON = 50_000  # rows
_POWERS = ["", "", *"²³⁴⁵⁶⁷⁸"]


@method(
    T("Curve fitting", "曲线拟合"),
    T(
        "A polynomial in one column, with sines and cosines if something repeats.",
        "用某一列的多项式拟合；若有周期性变化，可再加上正弦和余弦项。",
    ),
    z=columns.SIGNAL,
    t=Column(T("Against", "横坐标"), "time", columns.TIME.absent),
    sd=columns.SPREAD,
    degree=Amount(T("Degree", "次数"), 0, _HIGHEST, absent=T("by leave-one-out", "由留一法选定")),
    period=Amount(T("Period", "周期"), 1e-9, 1e12, absent=T("none", "无")),
    harmonics=Amount(T("Harmonics of the period", "周期的谐波个数"), 1, 6, 2),
)
def curve(
    script: Script,
    z: str,
    t: str | None,
    sd: str | None,
    degree: int | None,
    period: float | None,
    harmonics: int,
) -> Report:
    columns.require_different(z, t, sd)
    columns.take(script, "z", z)
    x_label = columns.take_time(script, t)
    columns.take_spread(script, sd)
    weights = ["sd"] * (sd is not None)
    columns.drop_incomplete(script, ["t", *weights], ["z"])
    columns.put_in_order(script, ["z", *weights])
    waves = 2 * harmonics * (period is not None)
    columns.require_measurements(script, waves + (degree or 0) + 2)

    # Powers of a year or a Unix time cancel each other, and their coefficients mean little.
    times = script["t"]
    origin = float(times[0]) if np.abs(times).min() > np.ptp(times) / 2 else 0.0
    origin = float(np.floor(origin)) if np.ptp(times) > 2 else origin
    shifted = f"t {'-' if origin > 0 else '+'} {abs(origin)!r}" if origin else "t"
    terms = f"estim.polynomial_design({shifted}, degree)"
    if period is not None:
        cycle = f"estim.harmonic_design(t, {period!r}, {harmonics})"
        terms = f"np.hstack([\n        {terms},\n        {cycle},\n    ])"
    script.run(f"\n\n\ndef design(t, degree):\n    return {terms}\n\n\n")
    scores = _leave_one_out(script, bool(weights), waves) if degree is None else {}
    if degree is None:
        # Past an exact fit the scores are round-off, and differ by chance.
        enough = min(scores.values()) * 1.001 + 1e-12 * np.nanmax(np.abs(script["z"]))
        degree = next(d for d, score in scores.items() if score <= enough)
    require_room(len(times) * (degree + 1 + waves))
    script.run(f"H = design(t, {degree})")
    numbers = fit_batch(script, bool(weights))

    grid = np.linspace(times[0], times[-1], 2000 if waves else 300)
    rows, fit = script["design"](grid, degree), script["fit"]
    plot = drawing.data_plot(x_label, z, times, script["z"], fit.predict(rows))
    drawing.curve(plot, grid, fit.predict(rows), fit.predict_std(rows), "est", ESTIMATE)
    base = f"({shifted.removesuffix('.0').replace(' - ', ' − ')})" if origin else "t"
    names: list[Label] = [CONSTANT_NAME, *(base + _POWERS[k] for k in range(1, degree + 1))]
    for k in range(1, waves // 2 + 1):
        names += [f"{wave}({2 * k}π t / {period:g})" for wave in ("cos", "sin")]
    headings = [T("Degree", "次数"), T("Leave-one-out RMS error", "留一法均方根误差")]
    return Report(
        [plot],
        {"degree": Number(T("Degree", "次数"), degree, "d")} | numbers,
        check_residuals(script, x_label, scaled_residuals(script, bool(weights))),
        names,
        {"t": x_label, "z": z, "estimate": ESTIMATE, "std": STD, "residuals": RESIDUAL},
        [headings, *scores.items()] if scores else (),
    )


def _leave_one_out(script: Script, weighted: bool, waves: int) -> dict[int, float]:
    """Score each degree that the data can bear; those of a long record by a sample of its rows."""
    rows = np.flatnonzero(np.isfinite(script["z"]))
    if len(rows) > _COMPARED_ON:
        rows = np.random.default_rng(0).choice(rows, _COMPARED_ON, replace=False)
        script.remark(
            f"The degrees were compared on {_COMPARED_ON:,} random rows. The fit uses all.",
            f"比较各次数时随机抽取了 {_COMPARED_ON:,} 行；最终拟合使用全部数据。",
        )
    t, z, cov = script["t"][rows], script["z"][rows], script["sd"][rows] ** 2 if weighted else None
    scores = {}
    for degree in range(min(_HIGHEST, len(rows) - waves - 2) + 1):
        # A degree that the data do not determine is passed over.
        with warnings.catch_warnings(action="ignore", category=estim.RankDeficiencyWarning):
            fit = estim.least_squares(script["design"](t, degree), z, cov)
        if fit.rank == len(fit.x) and np.isfinite(fit.loo_rms):
            scores[degree] = fit.loo_rms
        script.progress(0.04 * (degree + 1))
    return scores or {0: 0.0}
