"""From an xlsx workbook to rows of cells. openpyxl is imported only here, and only when used."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from estim.tables._splitting import Row
from estim.tables.problems import MOST_BYTES, MOST_COLUMNS, MOST_ROWS, TableError, brief

# A sheet's XML is about eight times as long as the same table in CSV.
_MOST_UNPACKED = 10 * MOST_BYTES
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT = re.compile(rb't="str"[^>]*><f[^<]*</f>')


def workbook_rows(data: bytes, sheet: str | None) -> tuple[Iterator[Row], int]:
    """Return the rows of the one sheet with data, or of `sheet`, and about how many they are."""
    try:
        import openpyxl
    except ImportError:
        raise ImportError("reading xlsx files needs openpyxl: pip install openpyxl") from None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED:
            raise TableError("bytes", limit=_MOST_UNPACKED)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # These are about styles.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        counts = {page.title: page.max_row or 0 for page in book.worksheets}
        chosen = _choose(book.worksheets, sheet)
        with archive.open(chosen._worksheet_path) as xml:
            while chunk := xml.read(1 << 20):
                if _UNCALCULATED.search(_EMPTY_TEXT.sub(b"", chunk[chunk.find(b"<c ") :])):
                    raise TableError("formulas")
    except (TableError, ConnectionError):
        raise
    except Exception as error:  # A damaged file can fail anywhere in the zip and XML readers.
        raise TableError("workbook", reason=brief(str(error))) from None
    return _rows(chosen), counts[chosen.title]


def _choose(pages: list[Any], name: str | None) -> Any:
    filled = {}
    for page in pages:
        page.reset_dimensions()  # Some programs write a wrong size, which would cut the table.
        if any(any(c is not None for c in row) for row in islice(page.values, 1000)):
            filled[page.title] = page
    if not filled:
        raise TableError("empty")
    if name is None and len(filled) > 1:
        raise TableError("sheet", "sheet", list(filled))
    if name is not None and name not in filled:
        raise TableError("no_sheet", "sheet", list(filled), sheet=name)
    return filled[name or next(iter(filled))]


def _rows(page: Any) -> Iterator[Row]:
    try:
        for number, values in enumerate(page.values, 1):
            if number > MOST_ROWS:
                raise TableError("rows", limit=MOST_ROWS)
            if any(value is not None for value in values[MOST_COLUMNS:]):
                raise TableError("columns", limit=MOST_COLUMNS)
            yield number, [_text(value) for value in values[:MOST_COLUMNS]]
    except TableError:
        raise
    except Exception as error:
        raise TableError("workbook", reason=brief(str(error))) from None


def _text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value)
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return f"{text}0" if re.search(r"\.\d{3}$", text) else text
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds())
    return "" if value is None else str(value).strip().replace("\0", "")
