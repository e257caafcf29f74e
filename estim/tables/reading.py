"""`read_table`, and the table that it returns."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estim._checks import as_count
from estim.tables._converting import Converter
from estim.tables._dates import ORDERS
from estim.tables._decoding import decode
from estim.tables._gathering import gather
from estim.tables._header import find_header
from estim.tables._splitting import DELIMITERS, SAMPLE, Row, split
from estim.tables._workbook import workbook_rows
from estim.tables.problems import MOST_BYTES, MOST_COLUMNS, MOST_ROWS, Note, TableError


@dataclass(frozen=True, eq=False)
class Table(Mapping[str, NDArray[Any]]):
    """A mapping from each column's name to its values, in the order of the file.

    Numbers are float64 with NaN for a gap. Dates are datetime64, and times without a date
    timedelta64, with NaT for a gap. Anything else is text.

    Attributes
    ----------
    rows : (N,) array
        The number of each row in the file, counted from 1 as an editor or spreadsheet does.
    notes : tuple
        What was left out or assumed. ``str`` of a note gives it in words.
    """

    _columns: dict[str, NDArray[Any]]
    rows: NDArray[np.int64] = field(repr=False)
    notes: tuple[Note, ...]

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._columns:
            raise KeyError(f"there is no column {name!r}; the table has {list(self._columns)}")
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def read_table(
    path_or_bytes: str | os.PathLike[str] | bytes,
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    bad_cells: str = "error",
    progress: Callable[[float], None] | None = None,
) -> Table:
    """Read a CSV, TSV, space-separated or xlsx file into named columns.

    The layout is worked out from the contents. Where they could mean two things, nothing is
    guessed: the error names the place, and the argument that settles it. The limits are 64 MB,
    1,100,000 rows, 1,000 columns and 20 million cells.

    Parameters
    ----------
    path_or_bytes : path or bytes
        The file, or its contents. An xlsx file needs the package openpyxl.
    encoding : str, optional
        UTF-8, UTF-16, GBK and Windows-1252 are recognised; any other must be named.
    delimiter : str, optional
        A tab, ";", ",", "|", a full-width "，" or "；", " " for runs of spaces, or "" for one
        column.
    header : int, optional
        The number of the row that holds the names, counted from 1, or 0 if there is none.
    decimal : "." or ",", optional
        The decimal mark.
    date_order : "dmy", "mdy" or "ymd", optional
        How to read dates such as 01/02/2024.
    sheet : str, optional
        The workbook's sheet, if several hold data.
    bad_cells : "error" or "gap"
        What becomes of a cell that does not fit its column, and of a row of the wrong length.
    progress : function, optional
        Called now and then with the share of the work that is done.

    Returns
    -------
    Table
        Unnamed columns are called "column 1" and so on; a repeated name gets " (2)".

    Raises
    ------
    TableError
        A ValueError with the row and column, and the choices if there are any.

    Examples
    --------
    >>> table = read_table(b"Trial 7\\n\\nday;level\\n31.01.2024;1,5\\n01.02.2024;NA\\n")
    >>> table["day"].astype(str).tolist(), table["level"]
    (['2024-01-31', '2024-02-01'], array([1.5, nan]))
    """
    _one_of("delimiter", delimiter, (None, *DELIMITERS))
    _one_of("decimal", decimal, (None, ".", ","))
    _one_of("date_order", date_order, (None, *ORDERS))
    _one_of("bad_cells", bad_cells, ("error", "gap"))
    header = None if header is None else as_count("header", header)
    report = progress or (lambda share: None)
    notes: list[Note] = []

    data = _contents(path_or_bytes)
    if is_workbook := data.startswith(b"PK\x03\x04"):
        rows, count = workbook_rows(data, sheet)
    else:
        text = decode(data, encoding, notes)
        if (count := text.count("\n")) > MOST_ROWS:
            raise TableError("rows", limit=MOST_ROWS)
        rows, delimiter = split(text, delimiter)
    sample = list(islice((row for row in rows if any(row[1])), SAMPLE + (header or 0)))
    widest = max((len(cells) for _, cells in sample), default=0)
    if widest > MOST_COLUMNS:
        raise TableError("columns", limit=MOST_COLUMNS)
    if is_workbook:  # A sheet stores nothing for the empty cells at the end of a row.
        sample, rows = list(_padded(iter(sample), widest)), _padded(rows, widest)
    found = find_header(sample, header, notes)

    def counted() -> Iterator[Row]:
        for index, row in enumerate(chain(sample, rows)):
            if index % 5000 == 0:
                report(0.6 * min(row[0] / max(count, 1), 1))
            yield row

    lenient = bad_cells == "gap"
    columns = gather(counted(), found, lenient, notes)
    converter = Converter(
        columns.row_numbers, decimal, date_order, lenient, delimiter not in (";", "；"), notes
    )
    arrays = converter.convert(_named(found.names, columns.texts), lambda s: report(0.6 + 0.4 * s))
    return Table(arrays, np.array(columns.row_numbers, dtype=np.int64), tuple(notes))


def _one_of(name: str, value: object, allowed: tuple[object, ...]) -> None:
    if value not in allowed:
        raise ValueError(f"{name} must be one of {allowed}, got {value!r}")


def _contents(source: object) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        size = len(source)
    elif isinstance(source, str | os.PathLike) and "\n" not in str(source):
        size = os.path.getsize(source)
    else:
        got = "text; encode it first" if isinstance(source, str) else type(source).__name__
        raise ValueError(f"path_or_bytes must be a path or bytes, got {got}")
    if size > MOST_BYTES:
        raise TableError("bytes", limit=MOST_BYTES)
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    with open(source, "rb") as file:
        return file.read(MOST_BYTES)


def _padded(rows: Iterator[Row], width: int) -> Iterator[Row]:
    return ((number, cells + [""] * (width - len(cells))) for number, cells in rows)


def _named(names: list[str], texts: list[str]) -> dict[str, str]:
    """Give each column a name of its own. One with neither name nor contents is dropped."""
    columns: dict[str, str] = {}
    kept = [pair for pair in zip(names, texts, strict=True) if pair[0] or pair[1].strip("\0")]
    for position, (name, text) in enumerate(kept, 1):
        unique, copy = name or f"column {position}", 1
        while unique in columns or (unique != name and unique in names):
            copy += 1
            unique = f"{name or f'column {position}'} ({copy})"
        columns[unique] = text
    return columns
