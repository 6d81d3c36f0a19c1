"""Workbooks, typed formats and archives. Each read of these starts a process, so one file checks several things."""

import bz2
import gzip
import json
import lzma
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import rdata

import lsviz
from lsviz.data.labels import as_numbers
from lsviz.data.tables import ReadOptions, load_table, read_table, usable_columns
from lsviz.errors import InputError
from tests.data.table_files import merged_sheet, saved, workbook, xls, zipped

FRAME = pd.DataFrame(
    {
        "x": [1.234, np.nan, 0.1 + 0.7],
        "count": [1, 2, 3],
        "day": pd.to_datetime(["2021-03-04", "2021-03-05", "2021-03-06"]).as_unit("us"),
        "group": ["a", "b", "a"],
    }
)


CSV = FRAME.to_csv(index=False).encode()
RECORDS = FRAME.astype({"day": str}).astype(object).where(FRAME.notna(), None).to_dict("records")
FILES = {
    "excel": saved(FRAME.to_excel, index=False),
    "excel from C4": saved(FRAME.to_excel, index=False, startrow=3, startcol=2),
    "xls": xls([list(FRAME), *(record.values() for record in RECORDS)]),
    "ods": saved(FRAME.to_excel, index=False, engine="odf", startrow=1, startcol=1),
    "parquet": saved(FRAME.to_parquet),
    "stata": saved(FRAME.to_stata, write_index=False, version=118),
    "json": json.dumps(RECORDS).encode("utf-16"),
    "json lines": "\n".join(map(json.dumps, RECORDS)).encode(),
    "wrapped json": json.dumps([{"page": 1}, RECORDS]).encode(),
    "json in a fence": f"```json\n{json.dumps({'result': {'tags': [{'a': 1}], 'rows': RECORDS}})}\n```\n".encode(),
    "json columns": json.dumps({name: [record[name] for record in RECORDS] for name in FRAME}).encode(),
    "zip": zipped({"README.txt": b"About this table. " * 50, "__MACOSX/._a.csv": b"\0" * 999, "data/a.csv": CSV}),
    "zipped gzip": zipped({"a.csv.gz": gzip.compress(CSV), "paper.pdf": b"%PDF-" * 99}),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
}


@pytest.mark.parametrize("data", FILES.values(), ids=FILES)
def test_formats_give_the_same_frame(data):
    pd.testing.assert_frame_equal(load_table(data).frame, FRAME, check_exact=True)


@pytest.mark.parametrize("name", ["excel", "ods", "parquet", "stata", "json lines", "zip", "bzip2", "xz"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.99])
def test_truncated_files_are_refused(name, share):
    with pytest.raises(InputError, match="cut short"):
        load_table(FILES[name][: max(8, int(share * len(FILES[name])))])


def test_what_the_library_can_not_open_is_refused():
    with pytest.raises(InputError, match="cut short"):
        load_table(FILES["xls"][: len(FILES["xls"]) // 3])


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


def test_what_pandas_keeps_in_parquet_metadata():
    months = pd.period_range("2020-03", periods=2, freq="M")
    frame = pd.DataFrame({"month": months, "smokes": [True, False]}, index=pd.RangeIndex(1990, 1992, name="year"))
    read = load_table(saved(frame.to_parquet)).frame
    assert read["year"].tolist() == [1990, 1991]
    assert read["month"].tolist() == [pd.Timestamp("2020-03-01"), pd.Timestamp("2020-04-01")]
    assert as_numbers(read["smokes"]).tolist() == [1, 0]


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_merged_cells(form):
    rows = [["Dose", "Men", None, "Women", None], [None, "Pay", "Hours", "Pay", "Bonus"]]
    rows += [[None if row % 3 else 10 * row, row, 1, 2, 3] for row in range(6)]
    merged = [(0, 0, 1, 0), (0, 1, 0, 2), (0, 3, 0, 4), (2, 0, 4, 0), (5, 0, 7, 0)]
    table = load_table(merged_sheet(form, rows, merged))
    assert list(table.frame) == ["Dose", "Men Pay", "Men Hours", "Women Pay", "Women Bonus"]
    assert table.frame["Dose"].tolist() == [0, 0, 0, 30, 30, 30]
    assert table.notes == ("Merged cells were repeated in the 4 rows that they cover.",)


def test_a_sheet_takes_the_same_repairs_as_text():
    rows = [["x", "y"], [1, 2], ["! checked", 9], [3, -999], [5, 6], [], ["Other"], ["a", "b"], [7, 8], [9, 10]]
    table = load_table(workbook(A=rows), ReadOptions(comment="!", missing=[-999]))
    np.testing.assert_array_equal(table.frame, [[1, 2], [3, np.nan], [5, 6]])
    second = load_table(workbook(A=rows), ReadOptions(**table.notes[0].repairs[0].changes))
    assert second.frame.to_dict("list") == {"a": [7, 9], "b": [8, 10]}


def test_a_stray_cell_some_way_off_is_passed_over():
    book = openpyxl.Workbook()
    for row in [["x", "y"], [1, 2], [3, 4], [5, 6]]:
        book.active.append(row)
    book.active["H50000"] = "note"
    assert load_table(saved(book.save)).frame.to_dict("list") == {"x": [1, 3, 5], "y": [2, 4, 6]}


SURVEY = pd.DataFrame(
    {
        "kids": [0, 1, 2, 3] * 10,
        "happy": [1, 2, 3, 3, 8] * 8,
        "self": [1, 2] * 20,
        "twice": [1, 2, 3, 3] * 10,
        "wave": [1, 2] * 20,
        "age": [*range(60, 97), 99, 99, 99],
        "hours": [*range(20, 58), 998, 998],
    },
    dtype=float,
)
LABELS = {
    "kids": {0: "None", 1: "1", 2: "2", 3: "3 or more"},
    "happy": {1: "Low", 2: "Middle", 3: "High", 8: "Don't know"},
    "self": {1: "female", 2: "male"},
    "twice": {1: "same", 2: "same", 3: "other"},
    "wave": {1: "1990", 2: "1995"},
    "age": {99: "99 or more"},
    "hours": {998: "Refused", 999: "Not asked"},
}


@pytest.mark.parametrize("form", ["stata", "spss"])
def test_labels_never_cost_the_stored_numbers(form, tmp_path):
    path, titles = tmp_path / "survey", {"happy": "How happy are you?"}
    if form == "stata":
        SURVEY.to_stata(path, write_index=False, value_labels=LABELS, variable_labels=titles)
    else:
        pyreadstat.write_sav(SURVEY, str(path), column_labels=titles, variable_value_labels=LABELS, compress=True)
    table = load_table(path)
    frame = table.frame
    assert table.titles == titles
    assert usable_columns(frame) == list(SURVEY)
    for name in SURVEY.columns.drop("wave"):
        assert as_numbers(frame[name]).tolist() == SURVEY[name].tolist()
    assert frame["wave"].tolist()[:2] == [1990, 1995]
    assert frame["twice"].tolist()[:3] == ["same (1)", "same (2)", "other"]
    codes = [note.repairs[0].changes["missing"] for note in table.notes if note.repairs]
    assert codes == [{"happy": [8]}, {"hours": [998]}]

    frame = read_table(path, missing={"happy": 8, "hours": 998}, types={"wave": "number"}, last_row=39)
    assert frame["wave"].tolist()[:2] == [1, 2]
    assert frame["hours"].max() == 57
    known = SURVEY[:39].query("happy < 8")
    fitted, expected = (lsviz.fit(each["age"], each["happy"], n_knots=0).predict().estimate for each in (frame, known))
    np.testing.assert_allclose(fitted, expected)
    assert list(lsviz.contrast(frame["age"], frame["kids"], frame["self"], [-1, 1], n_knots=0).fits) == [
        "female",
        "male",
    ]


def test_sas_transport(tmp_path):
    frame = pd.DataFrame({"X": [1.5, np.nan], "DAY": [date(2021, 3, 4), date(2021, 3, 5)], "G": ["a", "b"]})
    wide = frame.join(pd.DataFrame(np.ones((2, 400))).add_prefix("V"))
    pyreadstat.write_xport(wide, str(tmp_path / "a"), column_labels={"X": "Dose"})
    table = load_table(tmp_path / "a")
    assert table.frame.iloc[0].tolist() == [1.5, pd.Timestamp("2021-03-04"), "a", *[1] * 400]
    assert (table.frame["X"].isna().tolist(), table.titles) == ([False, True], {"X": "Dose"})


def test_r_classes():
    """As saveRDS(ascii = TRUE) writes a Date, a factor, an ordered factor, a logical and haven's labelled numbers."""
    words = """A 2 262658 131840 787 5 782 2 18690 NA 1026 1 262153 5 class 16 1 262153 4 Date 254 781 2 1 NA 1026 1
    262153 6 levels 16 1 262153 1 b 1026 511 16 1 262153 6 factor 254 781 2 2 1 1026 767 16 2 262153 2 lo 262153 2 hi
    1026 511 16 2 262153 7 ordered 262153 6 factor 254 10 2 1 NA 782 2 1 8 1026 1 262153 6 labels 526 2 1 8 1026 1
    262153 5 names 16 2 262153 5 Agree 262153 7 Refused 254 1026 1 262153 5 label 16 1 262153 5 Trust 1026 511 16 1
    262153 14 haven_labelled 254 1026 1279 16 5 262153 3 day 262153 1 g 262153 1 o 262153 2 ok 262153 1 q 1026 1 262153
    9 row.names 13 2 NA -2 1026 511 16 1 262153 10 data.frame 254"""
    table = load_table("".join(f"{word}\n" for word in words.split()).encode())
    assert table.frame.iloc[0].tolist() == [pd.Timestamp("2021-03-04"), "b", "hi", "true", "Agree"]
    assert table.frame.iloc[1].isna().tolist() == [True, True, False, True, False]
    assert [as_numbers(table.frame[name]).tolist() for name in "oq"] == [[2, 1], [1, 8]]
    assert table.titles == {"q": "Trust"}
    assert "Refused" in table.notes[0]


def test_an_r_workspace_has_several_frames(tmp_path):
    second = pd.DataFrame({"x": [1.5, np.nan], "n": np.array([3, 4], np.int32)})
    rdata.write_rda(tmp_path / "a", {"first": second[["n"]], "v": np.ones(2), "second": second}, compression="xz")
    table = load_table(tmp_path / "a", ReadOptions(sheet="second"))
    assert table.sheets == ("first", "second")
    np.testing.assert_array_equal(table.frame, second)


def test_nested_json():
    records = [{"at": {"x": 1.234}, "y": "1,5", "tags": [1], "ok": True}, {"at": None, "y": "2", "ok": False}]
    table = load_table(json.dumps(records).encode())
    assert table.frame.fillna(0).to_dict("list") == {"at.x": [1.234, 0], "y": [1.5, 2], "ok": ["true", "false"]}
    assert "tags" in table.notes[0]


def test_a_zip_with_several_tables_or_none():
    data = zipped({"small.csv": b"a,b\n1,2\n", "large.csv": CSV})
    table = load_table(data)
    assert (table.used.sheet, table.sheets, len(table.notes)) == ("large.csv", ("small.csv", "large.csv"), 1)
    assert list(read_table(data, sheet="small.csv")) == ["a", "b"]
    with pytest.raises(InputError, match="ZIP archive without a table"):
        load_table(zipped({"word/document.xml": b"<a/>", "_rels/.rels": b"<a/>"}))
