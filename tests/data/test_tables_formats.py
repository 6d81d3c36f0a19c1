"""Workbooks, Parquet and Stata, and the limits on size."""

import gzip
import io
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from lsviz.data.tables import MAX_COLUMNS, MAX_FILE_BYTES, ReadOptions, limits, load_table
from lsviz.errors import InputError

FRAME = pd.DataFrame(
    {
        "x": [1.234, np.nan, 0.1 + 0.7],
        "count": [1, 2, 3],
        "day": pd.to_datetime(["2021-03-04", "2021-03-05", "2021-03-06"]).as_unit("us"),
        "group": ["a", "b", "a"],
    }
)


def saved(write, **options):
    buffer = io.BytesIO()
    write(buffer, **options)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


FILES = {
    "excel": saved(FRAME.to_excel, index=False),
    "excel from C4": saved(FRAME.to_excel, index=False, startrow=3, startcol=2),
    "parquet": saved(FRAME.to_parquet),
    **{f"stata {v}": saved(FRAME.to_stata, write_index=False, version=v) for v in (114, 118)},
}


@pytest.mark.parametrize("data", FILES.values(), ids=FILES)
def test_formats_give_the_same_frame(data):
    table = load_table(data)
    pd.testing.assert_frame_equal(table.frame, FRAME, check_exact=True)
    pd.testing.assert_frame_equal(load_table(data, table.used).frame, FRAME, check_exact=True)


@pytest.mark.parametrize("data", FILES.values(), ids=FILES)
@pytest.mark.parametrize("share", [0.1, 0.5, 0.99])
def test_truncated_files_are_refused(data, share):
    with pytest.raises(InputError, match="cut short"):
        load_table(data[: int(share * len(data))])


def test_sheets():
    data = workbook(Blank=[], About=[["Read me"], ["first"]], A=[["x", "y"], [1, 2], [3, 4]], B=[["z"], [5]])
    table = load_table(data)
    assert (table.sheets, table.used.sheet) == (("Blank", "About", "A", "B"), "A")
    assert load_table(data, ReadOptions(sheet="B")).frame["z"].tolist() == [5]
    with pytest.raises(InputError, match=r'no sheet "C".*"About"'):
        load_table(data, ReadOptions(sheet="C"))
    with pytest.raises(InputError, match="empty"):
        load_table(data, ReadOptions(sheet="Blank"))


@pytest.mark.parametrize("decimal", [None, ","])
def test_stored_numbers_do_not_depend_on_the_decimal_mark(decimal):
    data = workbook(A=[["Title"], [], ["x", "y"], [1.234, -1.234], [2, "2,5"], [3, "oops"], [4, 1e-20]])
    table = load_table(data, ReadOptions(decimal=decimal))
    np.testing.assert_array_equal(table.frame.T, [[1.234, 2, 3, 4], [-1.234, 2.5, np.nan, 1e-20]])
    assert '"oops" in row 6' in table.notes[0]


def test_times_in_a_workbook():
    rows = [["at", "clock", "took"], [datetime(2021, 3, 4, 5, 6), time(9, 30), timedelta(hours=30)]]
    assert load_table(workbook(A=rows)).frame.iloc[0].tolist() == [
        pd.Timestamp("2021-03-04 05:06"),
        pd.Timedelta("9h30min"),
        pd.Timedelta("30h"),
    ]


def test_parquet_types():
    columns = {
        "money": [Decimal("1.10")],
        "day": [date(2021, 3, 4)],
        "clock": [time(9, 30)],
        "zoned": [pd.Timestamp("2021-03-04 01:00", tz="Europe/Paris")],
        "flag": [True],
        "spelled": ["1,234.5"],
        "nested": [[1, 2]],
    }
    table = load_table(saved(lambda file: pq.write_table(pa.table(columns), file)))
    day = pd.Timestamp("2021-03-04")
    assert table.frame.iloc[0].tolist() == [1.1, day, pd.Timedelta("9h30min"), day, "true", 1234.5]
    assert "UTC" in table.notes[0]
    assert "nested" in table.notes[1]


def test_a_named_parquet_index_is_a_column():
    frame = pd.DataFrame({"y": [1.5, 2.5]}, index=pd.RangeIndex(1990, 1992, name="year"))
    assert load_table(saved(frame.to_parquet)).frame["year"].tolist() == [1990, 1991]


def test_stata_labels_replace_codes_only_when_complete():
    frame = pd.DataFrame({"sex": [1, 2], "age": [30, 99]})
    labels = {"sex": {1: "female", 2: "male"}, "age": {99: "99 or more"}}
    table = load_table(saved(frame.to_stata, write_index=False, value_labels=labels))
    assert table.frame.to_dict("list") == {"sex": ["female", "male"], "age": [30, 99]}


def test_other_archives_are_refused():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("word/document.xml", "<a/>")
    with pytest.raises(InputError, match="ZIP archive"):
        load_table(buffer.getvalue())


def test_file_size_limit(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="200 MB"):
        load_table(path)


def test_unpacked_size_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    repeated = pd.DataFrame({"text": ["a" * 1000] * 100})
    for data in (gzip.compress(b"1,2\n" * 5000), FILES["excel"], saved(repeated.to_parquet)):
        with pytest.raises(InputError, match="unpacks to more"):
            load_table(data)


def test_column_limit():
    wide = pd.DataFrame(np.ones((1, MAX_COLUMNS + 1))).add_prefix("v")
    for data in (wide.to_csv(index=False).encode(), saved(wide.to_parquet), saved(wide.to_excel, index=False)):
        with pytest.raises(InputError, match="2,001 columns"):
            load_table(data)


@pytest.mark.parametrize("name", FILES)
def test_cell_limit(monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_CELLS", 10)
    for data in (FILES[name], FRAME.to_csv().encode()):
        with pytest.raises(InputError, match="10 cells"):
            load_table(data)


def test_a_cell_in_a_far_corner_is_refused_before_the_sheet_is_laid_out():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ1000000"] = 1
    with pytest.raises(InputError, match="cells"):
        load_table(saved(book.save))
