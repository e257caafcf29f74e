"""The script that the reader takes away. The lab gets its own results by running it."""

import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import estim
from estim_demos.kit import T


class Script:
    """Python that is run as it is written. A reader's text enters it only through ``repr``.

    `kept` indexes the rows of the table that are in use, in their order, and `dates` names the
    column of dates that gives their time, if one does. `remarks` are things that the reader should
    know, `warnings` are the library's, and `progress` takes the share of the work that is done.
    """

    def __init__(
        self,
        table: estim.Table,
        file: str,
        options: Mapping[str, Any],
        progress: Callable[[float], None],
    ) -> None:
        self.table, self.progress = table, progress
        self.kept = np.arange(len(table.rows))
        self.dates: str | None = None
        self.remarks: list[T] = []
        self.warnings: list[tuple[type[Warning], str]] = []
        arguments = ", ".join([repr(file), *(f"{k}={v!r}" for k, v in options.items())])
        self._lines = ["import numpy as np", "", "import estim", ""]
        self._lines += [f"table = estim.read_table({arguments})"]
        self._names: dict[str, Any] = {"np": np, "estim": estim, "table": table}

    def __getitem__(self, name: str) -> Any:
        return self._names[name]

    def run(self, code: str, done: float | None = None) -> None:
        """Add lines and run them; `done` is the share of the work that is then behind."""
        code = textwrap.dedent(code).removeprefix("\n").rstrip(" ").removesuffix("\n")
        self._lines.append(code)
        exec(code, self._names)
        if done is not None:
            self.progress(done)

    def remark(self, en: str, zh: str) -> None:
        self.remarks.append(T(en, zh))

    def row(self, index: Any) -> int:
        """Return the number, in the file, of a row in use."""
        return int(self.table.rows[self.kept[index]])

    def text(self) -> str:
        ending = ["", "for value, error in zip(values, errors):", '    print(value, "+/-", error)']
        return "\n".join([*self._lines, *ending, ""])
