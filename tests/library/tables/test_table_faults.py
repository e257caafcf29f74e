"""What is ambiguous is asked, what is bad is placed, and what is too large is refused."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from estim import TableError, read_table


def refusal(data, **options):
    with pytest.raises(TableError) as caught:
        read_table(data, **options)
    return caught.value


@pytest.mark.parametrize(
    ("data", "option", "readings"),
    [
        (b"t;z\n1;1,234\n2;5,678\n", "decimal", {".": 1234, ",": 1.234}),
        (b"t;z\n1;1.234\n2;5.678\n", "decimal", {".": 1.234, ",": 1234}),
        (b"1,234\n5,678\n", "delimiter", {",": 234}),
        (b"region,2023,2024\nnorth,1,2\n", "header", {1: 2, 0: 2024}),
        (
            b"z,day\n1,01/02/2024\n2,03/04/2024\n",
            "date_order",
            {"dmy": np.datetime64("2024-02-01"), "mdy": np.datetime64("2024-01-02")},
        ),
    ],
)
def test_a_file_with_two_meanings_calls_for_a_choice(data, option, readings):
    error = refusal(data)
    assert error.option == option
    assert set(readings) <= set(error.choices)
    assert "ow " in str(error), "it names the row"
    for choice, value in readings.items():
        assert list(read_table(data, **{option: choice}).values())[-1][0] == value


def test_one_telling_cell_settles_a_column():
    assert read_table(b"t;z\n1;1,234\n2;0,5\n")["z"].tolist() == [1.234, 0.5]
    days = read_table(b"day,z\n01/02/2024,1\n13/02/2024,2\n")["day"]
    assert str(days[0]) == "2024-02-01"


def test_an_encoding_that_cannot_be_told_is_asked_for():
    data = "время,z\n1,2\n".encode("cp1251")
    assert refusal(data).option == "encoding"
    assert list(read_table(data, encoding="cp1251")) == ["время", "z"]


@pytest.mark.parametrize("cell", ["oops", "#DIV/0!", "inf", "1e999", "1.2.3", "1_000", "3 kg"])
def test_a_bad_cell_is_reported_by_row_and_column(cell):
    data = f"Title\n\nt,z\n1,2.5\n2,{cell}\n3,4.5\n".encode()
    assert str(refusal(data)).startswith(f"Row 5, column 'z': {cell!r} is not a number")
    table = read_table(data, bad_cells="gap")
    assert_array_equal(table["z"], [2.5, np.nan, 4.5])
    assert "the first in row 5" in str(table.notes[-1])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "no table"),
        (b"t,z\n", "no rows"),
        (b"t,z\n1,2\n3,4,5\n6,7\n", "Row 3 has 3 cells"),
        (b"t,z\n1,2\n3\n6,7\n", "Row 3 has 1 cells"),
        (b't,z\n1,"2\n3,4\n5,6\n', "quotation mark"),
        (b"day,z\n2024-02-28,1\n2024-02-30,2\n", "Row 3, column 'day'"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(32)) * 9, "neither text nor"),
        (b"PK\x03\x04 and no more", "damaged"),
        ("温度,z\n1,2\n".encode() + b"\xff,3\n", "Row 3 is not valid UTF-8"),
    ],
)
def test_each_fault_names_its_cause(data, words):
    assert words in str(refusal(data))


@pytest.mark.parametrize(
    "options",
    [{"decimal": "'"}, {"delimiter": "::"}, {"header": -1}, {"encoding": "no"}, {"bad_cells": 1}],
)
def test_a_bad_argument_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read_table(b"t,z\n1,2\n", **options)


def test_input_past_the_limits_is_refused_before_any_work(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(64_000_001)
    shares = []
    for source, code in [
        (tmp_path / "large.csv", "bytes"),
        (b"1\n" * 1_100_001, "rows"),
        (b"1," * 1001 + b"\n", "columns"),
    ]:
        assert refusal(source, progress=shares.append).code == code
    assert shares == []


def test_memory_grows_linearly_and_progress_is_reported():
    peaks = []
    for count in (20_000, 80_000):
        data = b"t,z\n" + b"".join(b"%d,%d.5\n" % (k, k) for k in range(count))
        shares = []
        tracemalloc.start()
        table = read_table(data, progress=shares.append)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert_array_equal(table["z"], np.arange(count) + 0.5)
        assert shares == sorted(shares)
        assert len(shares) > 4
        assert shares[-1] == 1
    assert peaks[1] < 4.5 * peaks[0]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.text('0129.,;-/: \t\n"#aeN年，', max_size=40) | st.binary(max_size=40))
def test_anything_gives_a_table_or_a_message(contents):
    try:
        table = read_table(contents.encode() if isinstance(contents, str) else contents)
    except TableError as error:
        message = str(error)
    else:
        message = "read."
        assert {len(column) for column in table.values()} == {len(table.rows)}
    assert message.endswith(".")
