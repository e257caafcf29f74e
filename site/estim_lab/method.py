"""A method of the lab: its form, and a function that writes its script and reports on it."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from estim_demos.kit import Array, Number, Plot, T
from estim_demos.kit.text import Label
from estim_lab.checks import Checks
from estim_lab.form import Field, LabError
from estim_lab.script import Script


@dataclass(frozen=True)
class Report:
    """What is shown and saved.

    Each script defines `values` and `errors`, whose names are `parameters`. `series` maps the
    variables of the script that go into the CSV file to their headings. `candidates` are the rows
    of a table of the models that were compared, below a row of headings.
    """

    plots: Sequence[Plot]
    numbers: Mapping[str, Number]
    checks: Checks
    parameters: Sequence[Label]
    series: Mapping[str, Label]
    candidates: Sequence[Sequence[Label | float]] = field(default=())


@dataclass(frozen=True)
class Method:
    title: T
    about: T
    fields: Mapping[str, Field]
    function: Callable[..., Report]

    def __call__(self, script: Script, settings: Mapping[str, Any]) -> Report:
        """Settings that are not given have their defaults."""
        values = {
            key: asked.read(settings.get(key, getattr(asked, "value", None)), script.table)
            for key, asked in self.fields.items()
        }
        with (
            warnings.catch_warnings(record=True, action="ignore") as said,
            np.errstate(all="ignore"),
        ):
            warnings.simplefilter("always", UserWarning)
            try:
                report = self.function(script, **values)
            except LabError:
                raise
            except ValueError as error:
                raise LabError(
                    f"These data do not allow this fit: {error}",
                    f"这组数据无法完成此拟合。库给出的原因（英文）：{error}",
                ) from error
            except MemoryError:
                raise LabError(
                    "The browser has too little memory. Use fewer rows or a smaller model.",
                    "浏览器的内存不够。请减少行数，或选用较小的模型。",
                ) from None
        script.warnings += [(warning.category, str(warning.message)) for warning in said]
        return report


def method(title: T, about: T, /, **fields: Field) -> Callable[[Callable[..., Report]], Method]:
    return lambda function: Method(title, about, fields, function)


def rms(values: Array) -> float:
    return float(np.sqrt(np.nanmean(values**2)))


ESTIMATE, STD, RESIDUAL = (
    T("estimate", "估计"),
    T("standard error", "标准误差"),
    T("residual", "残差"),
)
