"""Results as CSV that a spreadsheet opens without running anything."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray


def as_text(cell: str) -> str:
    """Put an apostrophe before what a spreadsheet would take for a formula."""
    first = unicodedata.normalize("NFKC", cell).lstrip()[:1]
    return f"'{cell}" if first and first in "=+-@" else cell


def text_lines(rows: Iterable[Sequence[str | float]]) -> str:
    """Text is quoted, so that it stays one cell whatever delimiter a spreadsheet expects."""
    file = io.StringIO()
    cells = ([as_text(c) if isinstance(c, str) else c if c == c else "" for c in r] for r in rows)
    csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(cells)
    return file.getvalue()


def number_lines(columns: Sequence[NDArray[Any]]) -> str:
    """Numbers in full precision, and dates. A gap, or the end of a short column, is empty."""
    texts = []
    for column in columns:
        if column.dtype.kind == "M":
            cells = np.datetime_as_string(column).tolist()
        else:
            cells = list(map(repr, column.tolist()))
        for index in np.flatnonzero(np.isnan(column)).tolist():
            cells[index] = ""
        texts.append(cells)
    return "".join(",".join(row) + "\r\n" for row in zip_longest(*texts, fillvalue=""))
