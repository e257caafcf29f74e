"""A level that wanders, followed by a Kalman filter and smoother with fitted noise levels."""

import numpy as np

from estim_demos.kit import Number, Plot, T
from estim_demos.kit.text import Label
from estim_lab import columns, drawing
from estim_lab.checks import check_residuals
from estim_lab.form import LabError, Option
from estim_lab.method import STD, Report, method, rms
from estim_lab.script import Script

_FITTED_ON = 5000  # measurements
_MOVES = {
    "level": T("its level", "水平"),
    "rate": T("its rate of change", "变化率"),
    "acceleration": T("its acceleration", "加速度"),
}
_FILTERED, _SMOOTHED = T("filtered", "滤波"), T("smoothed", "平滑")


@method(
    T("Kalman filter and smoother", "卡尔曼滤波与平滑"),
    T(
        "A quantity that wanders, seen through noise. Both noise levels are fitted by maximum "
        "likelihood. Steps of time may be uneven.",
        "透过噪声跟踪一个随机变化的量。两种噪声的强度由极大似然法确定，时间间隔可以不等。",
    ),
    z=columns.SIGNAL,
    t=columns.TIME,
    moves=Option(T("What walks at random", "随机游走的量"), _MOVES),
)
def kalman(script: Script, z: str, t: str | None, moves: str) -> Report:
    order = list(_MOVES).index(moves)
    columns.require_different(z, t)
    columns.take(script, "z", z)
    x_label = columns.take_time(script, t)
    columns.drop_incomplete(script, ["t"], ["z"])
    columns.put_in_order(script, ["z"])
    columns.require_measurements(script, order + 5)
    _fit_levels(script, order)
    script.run("filtered = estim.kalman_filter(model, z)", done=0.7)
    script.run("smoothed = estim.smooth(filtered)", done=0.9)
    script.run("""
        values, errors = np.array([q, r]), np.full(2, np.nan)
        estimate, std = smoothed.x[:, 0], np.sqrt(smoothed.P[:, 0, 0])
        current, innovations = filtered.x[:, 0], filtered.innovation[:, 0]
    """)
    series: dict[str, Label] = {"t": x_label, "z": z, "estimate": _SMOOTHED, "std": STD}
    series |= {"current": _FILTERED, "innovations": T("innovation", "新息")}

    times = script["t"]
    plots = [drawing.data_plot(x_label, z, times, script["z"], script["estimate"])]
    drawing.line(plots[0], times, script["current"], "pred", _FILTERED, width=1.2)
    drawing.curve(plots[0], times, script["estimate"], script["std"], "est", _SMOOTHED)
    if order:
        script.run("rate, rate_std = smoothed.x[:, 1], np.sqrt(smoothed.P[:, 1, 1])")
        rate = T("rate of change", "变化率")
        series |= {"rate": rate, "rate_std": T("its standard error", "变化率的标准误差")}
        plots.append(Plot(x_label, rate, height=200))
        drawing.curve(plots[1], times, script["rate"], script["rate_std"], "est", _SMOOTHED)

    # The first measurements only fix the start.
    S = script["filtered"].S[:, 0, 0]
    innovations = np.where(np.isfinite(S), script["innovations"], np.nan)
    numbers = {
        "sigma": Number(T("Measurement noise σ", "量测噪声 σ"), np.sqrt(script["r"]), ".4g"),
        "error": Number(
            T("RMS error one row ahead", "一步预测的均方根误差"), rms(innovations), ".4g"
        ),
        "loglik": Number(T("Log-likelihood", "对数似然"), script["filtered"].loglik, ".2f"),
    }
    names = [
        T("process noise density q", "过程噪声谱密度 q"),
        T("measurement variance r", "量测噪声方差 r"),
    ]
    return Report(
        plots, numbers, check_residuals(script, x_label, innovations / np.sqrt(S)), names, series
    )


def _fit_levels(script: Script, order: int) -> None:
    """Define `q`, `r` and `model`."""
    steps = np.diff(script["t"])
    if np.count_nonzero(steps) <= order:
        raise LabError("There are too few different times.", "不同的时刻太少。")
    usual = float(np.median(steps[steps > 0]))
    even = np.ptp(steps) < 1e-6 * usual
    script.run("\n\n" + (f"dt = {usual!r}" if even else "dt = np.diff(t, prepend=t[0])"))
    measured = np.flatnonzero(np.isfinite(script["z"]))
    part = ""
    if len(measured) > _FITTED_ON:
        start = (len(measured) - _FITTED_ON) // 2
        first, last = measured[start], measured[start + _FITTED_ON - 1]
        part = f"[{first}:{last + 1}]"
        first, last = script.row(first), script.row(last)
        script.remark(
            f"The noise levels were fitted on rows {first} to {last}. Filter and smoother use all.",
            f"噪声强度由第 {first} 至 {last} 行确定；滤波和平滑使用全部数据。",
        )
    r = np.mean(np.diff(script["z"][measured]) ** 2) / 2
    q = r / usual ** (2 * order + 1)
    script.run(
        f"""
        q, r = {q:.1e}, {r:.1e}  # Only where the search starts.
        guess = estim.kinematic_model({order}, dt{part * (not even)}, q, r)
        fit = estim.fit_noise_levels(guess, z{part})
        q, r = q * fit.Q_scale, r * fit.R_scale
        model = estim.kinematic_model({order}, dt, q, r)
        """,
        done=0.4,
    )
    if not script["fit"].converged:
        script.remark(
            "The search for the noise levels did not converge, so do not rely on the band.",
            "噪声强度的搜索没有收敛，误差带不可信。",
        )
