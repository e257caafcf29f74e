"""Turns columns of text into arrays: numbers, dates, or text."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estim.tables._dates import is_date, possible_orders, to_dates
from estim.tables._numbers import NARROW, decimal_evidence, is_gap, is_number, to_numbers
from estim.tables.problems import Note, TableError, brief

_LOOKED_AT = 500


@dataclass(frozen=True)
class Converter:
    """`points_are_decimal` says that, failing other evidence, 1.234 is less than two."""

    row_numbers: Sequence[int]
    decimal: str | None
    date_order: str | None
    lenient: bool
    points_are_decimal: bool
    notes: list[Note]

    def convert(self, texts: dict[str, str], done: Callable[[float], None]) -> dict[str, Any]:
        kinds, evidence = {}, {}
        for name, text in texts.items():
            cells = _narrow_cells(text)
            kinds[name] = _kind(cells)
            if kinds[name] == "number" and self.decimal is None:
                evidence[name] = decimal_evidence(cells)
        shown = {mark for mark, _ in evidence.values() if mark}
        arrays = {}
        for name, text in texts.items():
            if kinds[name] == "text":
                cells = unicodedata.normalize("NFC", text).split("\0")
                arrays[name] = np.array(cells, dtype=np.dtypes.StringDType())
            elif kinds[name] == "date":
                arrays[name] = self._dates(name, _narrow_cells(text))
            else:
                cells = _narrow_cells(text)
                mark = self.decimal or self._mark(name, cells, *evidence[name], shown)
                arrays[name], bad = to_numbers(cells, mark)
                self._report("number", name, cells, bad)
                self.notes.extend(
                    [Note("percent", {"column": name})] * ("%" in text or "％" in text)
                )
            done(len(arrays) / len(texts))
        return arrays

    def _mark(
        self, name: str, cells: list[str], own: str | None, doubtful: int | None, shown: set[str]
    ) -> str:
        """The column's own evidence comes first, then that of the others."""
        if own is not None or doubtful is None:
            return own or "."
        if len(shown) == 1:
            return next(iter(shown))
        if not shown and self.points_are_decimal and "." in cells[doubtful]:
            return "."
        raise TableError("decimal", "decimal", (".", ","), **self._at(name, cells, doubtful))

    def _dates(self, name: str, cells: list[str]) -> NDArray[Any]:
        orders = possible_orders(cells)
        readings = {
            o: to_dates(cells, o) for o in ([self.date_order] if self.date_order else orders)
        }
        fewest = min(len(reading.bad) for reading in readings.values())
        best = {order: r for order, r in readings.items() if len(r.bad) == fewest}
        first, *others = best.values()
        for other in others:
            differ = np.flatnonzero(first.values.view(np.int64) != other.values.view(np.int64))
            if differ.size:
                raise TableError(
                    "date_order", "date_order", list(best), **self._at(name, cells, differ[0])
                )
        self._report("date", name, cells, first.bad)
        self.notes.extend(Note(code, {"column": name}) for code in first.remarks)
        return first.values

    def _report(self, kind: str, name: str, cells: list[str], bad: list[int]) -> None:
        if bad and not self.lenient:
            raise TableError(kind, "bad_cells", ("gap",), **self._at(name, cells, bad[0]))
        if bad:
            self.notes.append(
                Note("made_gaps", self._at(name, cells, bad[0]) | {"count": len(bad)})
            )

    def _at(self, name: str, cells: list[str], index: int) -> dict[str, Any]:
        return {"row": self.row_numbers[index], "column": name, "text": brief(cells[index])}


def _narrow_cells(text: str) -> list[str]:
    return (text if text.isascii() else text.translate(NARROW)).split("\0")


def _kind(cells: list[str]) -> str:
    """A column holds numbers, or dates, if at least half of what it holds does."""
    spread = cells[:: max(1, len(cells) // _LOOKED_AT)]
    sample = [cell for cell in spread if not is_gap(cell)]
    sample = sample or list(islice((cell for cell in cells if not is_gap(cell)), _LOOKED_AT))
    if 2 * sum(map(is_number, sample)) >= len(sample):
        return "number"
    return "date" if 2 * sum(map(is_date, sample)) >= len(sample) else "text"
