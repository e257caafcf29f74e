"""What a method asks the reader. The page's form is made from these fields."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import NDArray

from estim import Table
from estim_demos.kit import T
from estim_demos.kit.text import Label, say


class LabError(ValueError):
    """A reason, in both languages, why a method cannot run on this table with these settings."""

    def __init__(self, en: str, zh: str) -> None:
        self.text = T(en, zh)
        super().__init__(en)


def kind_of(values: NDArray[Any]) -> Literal["number", "date", "text"]:
    return "number" if values.dtype.kind == "f" else "date" if values.dtype.kind in "Mm" else "text"


@dataclass(frozen=True)
class Column:
    """One column, or with the role "predictors" any number. `absent` names the choice of none.

    The role tells the page which column to suggest. Only a time may be a column of dates.
    """

    label: T
    role: Literal["time", "signal", "input", "predictors", "spread"]
    absent: T | None = None

    def read(self, value: Any, table: Table) -> Any:
        if self.role == "predictors":
            return [self._one(name, table) for name in value or ()]
        return None if value is None and self.absent else self._one(value, table)

    def _one(self, name: Any, table: Table) -> str:
        kinds = ("number", "date") if self.role == "time" else ("number",)
        if name not in table or kind_of(table[name]) not in kinds:
            raise LabError(
                f"“{self.label.en}” needs a column of numbers.",
                f"“{self.label.zh}”需要选择一个数值列。",
            )
        return name


@dataclass(frozen=True)
class Amount:
    """A number, whole if `low` is. `absent` says what an empty field means, if it may be empty."""

    label: T
    low: float
    high: float
    value: float | None = None
    absent: T | None = None

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int)

    def read(self, value: Any, table: Table) -> float | None:
        if value in (None, "") and self.absent:
            return None
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not self.low <= number <= self.high or (self.whole and number % 1):
            en, zh = ("a whole number", "整数") if self.whole else ("a number", "数")
            raise LabError(
                f"“{self.label.en}” must be {en} from {self.low:g} to {self.high:g}.",
                f"“{self.label.zh}”必须是 {self.low:g} 到 {self.high:g} 之间的{zh}。",
            )
        return int(number) if self.whole else number


@dataclass(frozen=True)
class Option:
    """One of several; the first is the default."""

    label: T
    options: Mapping[str, Label]

    @property
    def value(self) -> str:
        return next(iter(self.options))

    def read(self, value: Any, table: Table) -> str:
        if value not in self.options:
            en, zh = (
                ", ".join(say(o, lang) for o in self.options.values()) for lang in ("en", "zh")
            )
            raise LabError(
                f"“{self.label.en}” must be one of: {en}.", f"“{self.label.zh}”只能选：{zh}。"
            )
        return value


Field = Column | Amount | Option
