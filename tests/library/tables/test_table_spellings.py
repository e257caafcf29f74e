"""However a table was saved, it reads as the clean file does."""

import csv
import datetime
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from estim import read_table

DAYS = np.array(["2024-01-13", "2024-02-14", "2024-03-15"], dtype="M8[D]")
LEVEL, FLOW = [1.25, np.nan, -3.5], [1200.5, 980.0, 1_512_000.0]
CLEAN = "day,level,flow\n2024-01-13,1.25,1200.5\n2024-02-14,,980\n2024-03-15,-3.5,1512000\n"
SPACED = "day   level  flow\n2024-01-13  1.25 1200.5\n2024-02-14 NA 980\n2024-03-15 -3.5 1512000\n"
GERMAN = "day;level;flow\n13.01.2024;1,25;1.200,5\n14.02.2024;;980\n15.03.2024;-3,5;1.512.000\n"

SPELLINGS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": SPACED,
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": GERMAN,
    "thin spaces": GERMAN.replace("1.200", "1\u202f200").replace("1.512.000", "1 512 000"),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("1512000", '"1,512,000"'),
    "full-width commas": CLEAN.replace(",", "，"),
    "full-width digits": CLEAN.replace("1.25", "１．２５").replace("-3.5", "－３．５"),
    "true minus": CLEAN.replace("-3.5", "−3.5"),
    "exponents": CLEAN.replace("1512000", "1.512E+06"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "title": "River gauge, north bank\n\n" + CLEAN,
    "padded title": "River gauge,,\n,,\n" + CLEAN,
    "comments": "# gauge 7\n# by hand\n" + CLEAN,
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "units": CLEAN.replace("flow\n", "flow\n,m,m³/s\n"),
    "no units": CLEAN.replace("flow\n", "flow\n-,-,-\n"),
    "blank rows": CLEAN.replace("\n", "\n\n"),
    "total": CLEAN + "Total,-2.25,1514180.5\n",
    "source line": CLEAN + "\nSource: the water board\n",
    **{f"gap {gap}": CLEAN.replace(",,", f",{gap},") for gap in "NA n/a NaN #N/A - 缺失".split()},
}


def assert_clean(table):
    assert list(table) == ["day", "level", "flow"]
    for name, values in zip(table, (DAYS, LEVEL, FLOW), strict=True):
        assert_array_equal(table[name], values)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling_gives_the_clean_table(name, encoding):
    assert_clean(read_table(SPELLINGS[name].encode(encoding)))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("gbk", ["时间", "温度（℃）"]), ("cp1252", ["Höhe", "température (°C)"])],
)
def test_legacy_encodings_are_recognised_and_named(encoding, names):
    table = read_table(f"{','.join(names)}\n1,2\n3,4\n".encode(encoding))
    assert list(table) == names
    assert [str(note) for note in table.notes] == [f"The text was read as {encoding}."]


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        *[
            (cell, "2024-03-15")
            for cell in (
                "2024/3/15|2024.03.15|15/03/2024|03/15/2024|15-Mar-2024|15 March 2024|Mar 15, 2024|"
                "Fri, 15 Mar 2024|2024年3月15日|二〇二四年三月十五日|2024年03月15日 星期五"
            ).split("|")
        ],
        ("2024年3月", "2024-03-01"),
        ("2024-03-15T14:05:09.25", "2024-03-15T14:05:09.25"),
        ("3/15/2024 2:05 PM", "2024-03-15T14:05"),
        ("3/15/2024 12:05 AM", "2024-03-15T00:05"),
        ("2024年3月15日 下午2点05分", "2024-03-15T14:05"),
        ("2024-03-15T14:05:00+08:00", "2024-03-15T06:05"),
        ("2024-03-15T14:05:00-03:30", "2024-03-15T17:35"),
    ],
)
def test_dates_in_their_usual_spellings(cell, moment):
    table = read_table(f"when\tz\n{cell}\t1\nNA\t2\n".encode())
    assert table["when"][0] == np.datetime64(moment)
    assert np.isnat(table["when"][1])


def test_times_without_a_date_are_durations():
    table = read_table(b"clock,z\n00:00:01.5,1\n01:02:03,2\n")
    assert_array_equal(table["clock"] / np.timedelta64(1, "s"), [1.5, 3723])


def test_without_a_header_no_row_is_lost():
    table = read_table(CLEAN.partition("\n")[2].encode())
    assert list(table) == ["column 1", "column 2", "column 3"]
    assert_array_equal(table["column 3"], FLOW)


def test_rows_keep_their_numbers_and_what_is_left_out_is_said():
    table = read_table(b"Gauge 7\n\nt,z\n1,2\n\n3,4\nTotal,6\n")
    assert table.rows.tolist() == [4, 6]
    left_out = [note.details["row"] for note in table.notes if note.code == "skipped"]
    assert left_out == [1, 7]


def test_names_stay_as_written_and_become_unique():
    table = read_table(b'=A1,<b>,z,z,"a,""b"""\n1,2,3,4,5\n6,7,8,9,0\n')
    assert list(table) == ["=A1", "<b>", "z", "z (2)", 'a,"b"']


def test_a_path_reads_as_its_bytes_do(tmp_path):
    (tmp_path / "水位.csv").write_text(GERMAN, encoding="utf-8")
    assert_clean(read_table(tmp_path / "水位.csv"))
    assert_clean(read_table(str(tmp_path / "水位.csv")))


def test_a_workbook_with_a_title_and_real_dates():
    days = DAYS.astype(datetime.date)
    rows = [[d, None if np.isnan(a) else a, b] for d, a, b in zip(days, LEVEL, FLOW, strict=True)]
    assert_clean(read_table(workbook(gauge=[["River gauge"], [], ["day", "level", "flow"], *rows])))


def test_a_workbook_number_with_three_decimals_is_not_a_thousand():
    assert read_table(workbook(a=[["z"], [1.234], [5.678]]))["z"].tolist() == [1.234, 5.678]


def test_several_sheets_call_for_a_choice():
    data = workbook(north=[["z"], [1]], south=[["z"], [2]])
    with pytest.raises(ValueError, match="sheet='north' or sheet='south'"):
        read_table(data)
    assert read_table(data, sheet="south")["z"].tolist() == [2]


def test_formulas_without_results_are_not_read_as_gaps():
    with pytest.raises(ValueError, match="never calculated"):
        read_table(workbook(a=[["t", "z"], [1, "=A2*2"]]))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(*[st.floats(-1e9, 1e9, width=32)] * 3), min_size=1, max_size=6),
    st.sampled_from([(",", "."), ("\t", "."), ("\t", ","), (";", ","), (";", "."), (" ", ".")]),
)
def test_any_numbers_come_back_exactly_or_a_choice_is_asked(rows, marks):
    delimiter, decimal = marks
    text = io.StringIO()
    cells = [[repr(value).replace(".", decimal) for value in row] for row in rows]
    csv.writer(text, delimiter=delimiter).writerows([["a", "b", "c"], *cells])
    try:
        table = read_table(text.getvalue().encode())
    except ValueError as error:
        asked, table = error.option, read_table(text.getvalue().encode(), decimal=decimal)
        assert asked == "decimal"
    assert_array_equal(np.column_stack(list(table.values())), rows)
