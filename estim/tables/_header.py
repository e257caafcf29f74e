"""Finds, among a file's first rows, where the data begin and what the columns are called."""

import re
import unicodedata
from dataclasses import dataclass

from estim.tables._numbers import is_gap
from estim.tables._splitting import Row, is_value, usual_width
from estim.tables.problems import Note, TableError, brief

_UNIT = re.compile(
    r"|[(\[（].*[)\]）]|.*[/%°℃²³^].*|-|[kmµμnMGch]?(?:[msgAVWJNKFlL]|Hz|Pa|bar|rad|Wh)"
    r"|deg\w*|sec|min|h|d|ppm|rpm|ft|dB|units?|USD|EUR|[秒分时天米吨元度]|[毫厘千][秒米克]"
)


@dataclass(frozen=True)
class Header:
    """`first_row` is the number of the first row of data. A column without a name has ""."""

    names: list[str]
    first_row: int


def find_header(sample: list[Row], header: int | None, notes: list[Note]) -> Header:
    """`header` is the number of the header's row, 0 for none, or None to look for it."""
    rows = [(number, cells) for number, cells in sample if any(cells) and not is_rule(cells)]
    if not rows:
        raise TableError("empty")
    width = usual_width(rows)
    start = _first_data(rows, width)
    if header is None:
        header = _choose(rows[:start], rows[start:], width)
    names = dict(rows).get(header) if header else [""] * width
    if names is None:
        raise TableError("no_header_row", row=header)
    below = [row for row in rows if row[0] > header]
    if header and below and _are_units(below[0][1]):
        # A dash stands for "no unit" as well as for a gap, so a row of dashes looks like data.
        dashes = width > 1 and set(below[0][1]) <= {"-", ""}
        below = below[dashes or below[0] in rows[:start] :]
    if not header:
        notes.append(Note("no_names", {}))
        # A row that may have been taken for names is data now, but a title still is not.
        below = rows[start - (start == 1 and _is_full(rows[0][1], width)) :]
    if not below:
        raise TableError("no_rows")
    notes += [skipped(row) for row in rows if row[0] < below[0][0] and row[0] != header]
    names = [unicodedata.normalize("NFC", name) for name in names]
    names[0] = names[0].removeprefix("# ")
    return Header(names, below[0][0])


def is_rule(cells: list[str]) -> bool:
    """Whether a row is a line drawn under the header, or the fence around pasted text."""
    text = "".join(cells)
    drawn = all(len(cell) >= 3 for cell in cells if cell) and not text.strip("-=:+| ")
    return text.startswith("```") or drawn


def skipped(row: Row) -> Note:
    return Note("skipped", {"row": row[0], "text": _shown(row)})


def _shown(row: Row) -> str:
    return brief(" ".join(filter(None, row[1])))


def _first_data(rows: list[Row], width: int) -> int:
    """Return the index of the first row that has values where the table has them."""
    regular = [cells for _, cells in rows if len(cells) == width]
    lower = regular[len(regular) // 2 :]
    valued = [
        j
        for j in range(width)
        if sum(is_value(row[j]) for row in lower) > sum(_is_word(row[j]) for row in lower) / 2
    ]
    if not valued:  # All is text, so the first full row must serve as the header.
        return 1 + next((i for i, row in enumerate(rows) if _is_full(row[1], width)), 0)
    for index, (_, cells) in enumerate(rows):
        found = [cells[j] for j in valued if j < len(cells) and cells[j]]
        words = sum(map(_is_word, found))
        # A line such as "Exported, 2024-01-31" has a value too, but names still follow it.
        names_follow = any(
            _is_full(later, width) and len(valued) > 1 and all(_is_word(later[j]) for j in valued)
            for _, later in rows[index + 1 : index + 30]
        )
        if found and words < len(found) and not (_is_word(cells[0]) and names_follow):
            return index
    return len(rows)


def _choose(above: list[Row], data: list[Row], width: int) -> int:
    if not above:
        if _may_be_names(data):
            raise TableError(
                "header", "header", (data[0][0], 0), row=data[0][0], text=_shown(data[0])
            )
        return 0
    last = above[-1]
    if not _is_full(last[1], width):
        if sum(map(bool, last[1])) > 1 and len(last[1]) != width:
            raise TableError("ragged", "header", (0,), row=last[0], count=len(last[1]), width=width)
        units_in_part = len(above) > 1 and _are_units(last[1]) and _is_full(above[-2][1], width)
        return above[-2][0] if units_in_part else 0
    if len(above) > 1 and above[-2][0] == last[0] - 1 and _is_full(above[-2][1], width):
        before = above[-2]
        if _are_units(last[1]) and not _are_units(before[1]):
            return before[0]
        named = list(filter(None, before[1]))
        if len(set(named)) >= sum(map(bool, last[1])) and all(map(_is_word, named)):
            raise TableError(
                "header", "header", (last[0], before[0]), row=last[0], text=_shown(last)
            )
    return last[0]


def _may_be_names(data: list[Row]) -> bool:
    """Whether a first row with values in it could be a header, as "region, 2023, 2024" is."""
    first, second = data[0][1], data[min(1, len(data) - 1)][1]
    years = [int(cell) for cell in first if re.fullmatch(r"(19|20)[0-9]{2}", cell)]
    if len(years) > 1 and years == list(range(years[0], years[0] + len(years))):
        return True
    return any(_is_word(a) and is_value(b) for a, b in zip(first, second, strict=False))


def _is_word(cell: str) -> bool:
    return not is_gap(cell) and not is_value(cell)


def _is_full(cells: list[str], width: int) -> bool:
    """Whether a row could name the columns; a title fills only the first of them."""
    if len(cells) < width or any(cells[width:]):
        return False
    return sum(map(bool, cells)) > 1 or bool(cells[width - 1])


def _are_units(cells: list[str]) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in cells)
