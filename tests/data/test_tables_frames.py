"""Suggested columns, and CSV for download."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from lsviz.data.tables import read_table, safe_csv, spreadsheet_csv, suggest_columns, usable_columns
from lsviz.errors import InputError

RNG = np.random.default_rng(0)
MEASURED = RNG.normal(size=30)
COUNTER = np.arange(1, 31)
CODES = RNG.permutation(1000)[:30]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"a": MEASURED, "Y": MEASURED, "X": COUNTER}, ("X", "Y")),
        ({"y": MEASURED, "a": MEASURED}, ("a", "y")),
        ({"n": COUNTER, "personID": CODES, "a": MEASURED, "b": MEASURED}, ("a", "b")),
        ({"flow": MEASURED, "year": COUNTER + 1900}, ("year", "flow")),
        ({"a": MEASURED, "when": pd.date_range("2020", periods=30)}, ("when", "a")),
        ({"one": 1, "treated": COUNTER % 2, "price_index": MEASURED, "b": MEASURED}, ("price_index", "b")),
        ({"a": MEASURED, "b": MEASURED, "year": COUNTER % 3 + 2007}, ("a", "b")),
        ({"step": COUNTER, "loss": MEASURED}, ("step", "loss")),
        ({"dose": COUNTER % 5, "response": MEASURED}, ("dose", "response")),
        ({"Yr": 2000 + COUNTER // 3, "Mn": COUNTER % 12 + 1, "level": MEASURED}, ("Yr", "level")),
        ({"Month": COUNTER // 7, "Day": COUNTER % 28 + 1, "a": MEASURED, "b": MEASURED}, ("a", "b")),
        ({"month": COUNTER % 12 + 1, "sales": MEASURED}, ("month", "sales")),
        ({"column 1": 1990 + COUNTER // 2, "column 2": 1990 + COUNTER / 2, "c": MEASURED}, ("column 2", "c")),
        ({"SEQN": CODES, "WTMEC2YR": CODES / 7, "hhid": CODES, "age": CODES % 70, "bmi": MEASURED}, ("age", "bmi")),
        ({"n": COUNTER + 5000, "weight": 1 + MEASURED / 9, "a": MEASURED, "b": COUNTER % 3}, ("b", "a")),
        ({"height": MEASURED + 170, "weight": MEASURED + 70}, ("height", "weight")),
        ({"age": CODES % 70, "smoker": np.where(COUNTER % 2, "TRUE", "FALSE")}, ("age", "smoker")),
        ({"base": 0, "year": 2019 + COUNTER % 3, "value": MEASURED}, ("year", "value")),
    ],
)
def test_suggested_columns(columns, expected):
    assert suggest_columns(pd.DataFrame(columns)) == expected


def test_too_few_usable_columns():
    frame = pd.DataFrame({"a": MEASURED, "label": "b", "gaps": np.nan})
    assert usable_columns(frame) == ["a"]
    with pytest.raises(InputError, match='only "a"'):
        suggest_columns(frame)


@pytest.mark.parametrize("dtype", ["str", "object", "category"])
def test_formulas_are_neutralised(dtype):
    cells = ["=1+1", "+a", "-a", "@a", "\ta", "\ra", " =a"]
    frame = pd.DataFrame({"=name": pd.Series([*cells, "a\r=b"], dtype=dtype), "v": -1.5})
    rows = list(csv.reader(io.StringIO(safe_csv(frame), newline="")))
    assert rows == [["'=name", "v"], *([f"'{cell}", "-1.5"] for cell in cells), ["a\r=b", "-1.5"]]


def test_values_survive_a_round_trip():
    frame = pd.DataFrame(
        {
            "x": [-0.1 - 0.2, np.nan],
            "day": pd.to_datetime(["2021-03-04 05:06:07", None]).as_unit("us"),
            "clock": pd.to_timedelta(["09:30:00.5", "30:00:00"]).as_unit("us"),
        }
    )
    pd.testing.assert_frame_equal(read_table(safe_csv(frame).encode()), frame, check_exact=True)


def test_a_file_with_accents_tells_excel_its_encoding():
    frame = pd.DataFrame({"Größe": [1.5], "code": [1000001]})
    data = spreadsheet_csv(frame).encode()
    assert data == b"\xef\xbb\xbf" + "Größe,code\r\n1.5,1000001\r\n".encode()
    pd.testing.assert_frame_equal(read_table(data), frame)
    assert spreadsheet_csv(frame[["code"]]) == "code\r\n1000001\r\n"
