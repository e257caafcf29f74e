"""Gathers the rows below the header into columns."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass

from estim.tables._header import Header, is_rule, skipped
from estim.tables._splitting import Row, is_value
from estim.tables.problems import MOST_CELLS, Note, TableError

_BATCH = 50_000  # cells
_LONGEST_FOOTER = 20
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|average|mean|合计|总计|平均值?)[:：]?", re.I)


@dataclass(frozen=True)
class Columns:
    """Each column's cells are joined by NUL, which takes a tenth of the memory of a list."""

    texts: list[str]
    row_numbers: "array[int]"


def gather(rows: Iterable[Row], header: Header, lenient: bool, notes: list[Note]) -> Columns:
    """With `lenient`, a row of the wrong length becomes a row of gaps instead of an error."""
    width = len(header.names)
    pieces: list[list[str]] = [[] for _ in range(width)]
    numbers, ragged = array("i"), []
    batch: list[list[str]] = []
    # Rows that are a footer if nothing but their like follows them.
    held: list[Row] = []

    def flush() -> None:
        for piece, column in zip(pieces, zip(*batch, strict=True), strict=False):
            piece.append("\0".join(column))
        batch.clear()

    def take(number: int, cells: list[str]) -> None:
        if len(cells) < width or any(cells[width:]):
            # Programs differ on whether an unnamed, empty last column gets its delimiter.
            if any(cells[width:]) or any(header.names[len(cells) :]) or not any(header.names):
                if not lenient:
                    details = {"row": number, "count": len(cells), "width": width}
                    raise TableError("ragged", "bad_cells", ("gap",), **details)
                ragged.append(number)
                cells = []
            cells = cells + [""] * (width - len(cells))
        numbers.append(number)
        batch.append(cells[:width])
        if len(batch) * width >= _BATCH:
            flush()
            if len(numbers) * width > MOST_CELLS:
                raise TableError("cells", limit=MOST_CELLS)

    for number, cells in rows:
        if number < header.first_row or not any(cells):
            continue
        first = cells[0]
        if not first[:1].isdigit():
            if is_rule(cells) or (first.startswith(("# ", "//")) and len(cells) != width):
                continue
            if numbers and len(held) < _LONGEST_FOOTER and _may_be_footer(cells, width):
                held.append((number, cells))
                continue
        for row in (*held, (number, cells)):
            take(*row)
        held.clear()
    flush()

    notes += map(skipped, held)
    if blank := numbers[-1] - numbers[0] + 1 - len(numbers):
        notes.append(Note("blank", {"count": blank}))
    if ragged:
        notes.append(Note("ragged_gaps", {"count": len(ragged), "row": ragged[0]}))
    return Columns(["\0".join(piece) for piece in pieces], numbers)


def _may_be_footer(cells: list[str], width: int) -> bool:
    """A total, or a lone remark such as a source."""
    if _TOTAL.fullmatch(cells[0]):
        return True
    return width > 1 and len(cells) == 1 and not is_value(cells[0])
