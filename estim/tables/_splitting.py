"""From text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from estim.tables._dates import is_date
from estim.tables._numbers import NARROW, is_gap, is_number
from estim.tables.problems import TableError, brief

Row = tuple[int, list[str]]
"""The number of a row as an editor or a spreadsheet shows it, and its cells."""

DELIMITERS = ("\t", ";", ",", "|", "；", "，", " ", "")
"""A space stands for any run of white space, and the empty string for a single column."""

SAMPLE = 300
_WIDE = {"，": ",", "；": ";"}
# A quoted cell, or a word with the time that follows a date or the unit that follows a name.
_WORD = re.compile(
    r'"([^"]*)"|((?:\d\S*[-/.年]\S*\s(?=\d\d?:\d\d))?\S+(?:\s(?:[(\[（][^\s\d][^\s]*|[AP]M\b))?)'
)


def is_value(cell: str) -> bool:
    cell = cell.translate(NARROW)
    return is_number(cell) or is_date(cell)


def split(text: str, delimiter: str | None) -> tuple[Iterator[Row], str]:
    """Return the rows, and the delimiter that was given or found."""
    if hint := re.match(r'"?sep=(.)"?\n', text):  # As Excel reads it.
        text, delimiter = text[hint.end() - 1 :], hint[1] if delimiter is None else delimiter
    delimiter = _sniff(text) if delimiter is None else delimiter
    return _rows(text, delimiter), delimiter


def usual_width(rows: list[Row]) -> int:
    """Return the commonest number of cells. Titles come first, so in a tie the later one wins."""
    widths = Counter(len(cells) for _, cells in reversed(rows) if any(cells))
    return widths.most_common(1)[0][0] if widths else 0


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            words = _WORD.findall(line.removeprefix("# ").removeprefix("% "))
            yield number, [quoted or bare for quoted, bare in words]
        return
    if delimiter in _WIDE:  # Someone who types one kind usually types both.
        outside_quotes = re.compile(rf'("[^"]*")|{delimiter}')
        delimiter = _WIDE[delimiter]
        lines = (outside_quotes.sub(lambda m: m[1] or delimiter, line) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter or "\0", skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, delimiter):
                raise TableError("quotes", row=number)
            yield number, [cell.strip() for cell in cells]
            number = reader.line_num + 1
    except csv.Error:
        raise TableError("quotes", row=number) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines is really a stray quotation mark and the rows after it."""
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return cells[-1].endswith("\n") or any(
        delimiter and delimiter in line and is_value(line.split(delimiter)[0].strip())
        for line in inner
    )


def _sniff(text: str) -> str:
    """Choose the delimiter that turns most of the text into numbers and dates."""
    start = "\n".join(text[:2_000_000].split("\n", SAMPLE)[:SAMPLE])
    samples = {d: _sample(start, d) for d in DELIMITERS if d in start or d == " "}
    best = max(samples, key=lambda delimiter: _score(samples[delimiter], delimiter))
    lines = [(number, cells[0]) for number, cells in samples[""] if any(cells)]
    commas_split = best in (",", "") and usual_width(samples.get(",", [])) > 1
    if commas_split and len(lines) > 1 and all(is_value(line) for _, line in lines[1:]):
        return _comma_or_nothing(lines)
    return best


def _comma_or_nothing(lines: list[tuple[int, str]]) -> str:
    """Decide for lines such as "1,5", each of which could be one number or two."""
    headed = not is_value(lines[0][1])
    if headed and "," in lines[0][1]:
        return ","
    body = lines[headed:]
    if not all("," in line for _, line in body):
        return ""
    if headed or all(re.search(r",\d{3}\b", line) for _, line in body):
        raise TableError(
            "delimiter", "delimiter", (",", ""), row=body[0][0], text=brief(body[0][1])
        )
    return ","


def _sample(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(_rows(text, delimiter))
    except TableError as error:
        # The sample may end inside a quoted cell. A real fault is met again later.
        with suppress(TableError):
            unquoted = _rows(text.replace('"', ""), delimiter)
            rows.extend(row for row in unquoted if row[0] >= error.details["row"])
    return rows


def _score(rows: list[Row], delimiter: str) -> tuple[bool, float, int]:
    width = usual_width(rows)
    regular = [cells for _, cells in rows if len(cells) == width and any(cells)]
    if width < 2 and delimiter:
        return False, -1, 0
    shares = (sum(map(is_value, row)) / (sum(not is_gap(c) for c in row) or 1) for row in regular)
    values = sum(shares)
    # Spaces and commas also occur within cells, so a tab or a semicolon in every row wins.
    deliberate = delimiter in ("\t", ";", "|") and values > 0
    deliberate = deliberate and len(regular) >= sum(any(cells) for _, cells in rows)
    return deliberate, values, len(regular) * (delimiter not in (" ", ""))
