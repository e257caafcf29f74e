"""What a demo shows for one setting of its controls."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, SupportsFloat

from estim_demos.kit.palette import Colour
from estim_demos.kit.plot import Plot
from estim_demos.kit.text import Label


@dataclass(frozen=True)
class Number:
    """A key figure, shown as text. Its value may be words, such as "singular".

    `portable=False` marks a value that depends on the machine: a timing, or round-off itself.
    """

    label: Label
    value: SupportsFloat | Label
    format: str = ".3g"
    _: KW_ONLY
    unit: Label = ""
    colour: Colour | None = None
    portable: bool = True


@dataclass(frozen=True)
class Frame:
    """Plots, key numbers by name, and a sentence that says what they mean right now."""

    plots: Sequence[Plot]
    numbers: Mapping[str, Number]
    note: Label = ""

    def __getitem__(self, name: str) -> Any:
        """Return the value of the number called `name`."""
        return self.numbers[name].value
