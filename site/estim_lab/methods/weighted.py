"""One column as a weighted sum of others."""

from estim_demos.kit import T
from estim_lab import columns, drawing
from estim_lab.checks import check_residuals
from estim_lab.method import ESTIMATE, RESIDUAL, STD, Report, method
from estim_lab.methods import _linear
from estim_lab.script import Script


@method(
    T("Weighted least squares", "加权最小二乘"),
    T(
        "One column as a sum of others. With standard deviations, each row weighs 1/σ².",
        "把一列表示为其他各列的线性组合。若给出标准差，各行的权为 1/σ²。",
    ),
    z=columns.SIGNAL,
    predictors=_linear.PREDICTORS,
    constant=_linear.CONSTANT,
    sd=columns.SPREAD,
)
def weighted(
    script: Script, z: str, predictors: list[str], constant: str, sd: str | None
) -> Report:
    names = _linear.take_model(script, z, predictors, constant, sd)
    x_label = columns.take_time(script, predictors[0] if len(predictors) == 1 else None)
    weights = ["sd"] * (sd is not None)
    columns.drop_incomplete(script, ["H", *weights], ["t", "z"])
    numbers = _linear.fit_batch(script, bool(weights))

    order = script["t"].argsort(kind="stable")
    t, measured, estimate, std = (script[name][order] for name in ("t", "z", "estimate", "std"))
    plot = drawing.data_plot(x_label, z, t, measured, estimate)
    drawing.curve(plot, t, estimate, std, "est", ESTIMATE)
    return Report(
        [plot],
        numbers,
        check_residuals(script, x_label, _linear.scaled_residuals(script, bool(weights))),
        names,
        {"t": x_label, "z": z, "estimate": ESTIMATE, "std": STD, "residuals": RESIDUAL},
    )
