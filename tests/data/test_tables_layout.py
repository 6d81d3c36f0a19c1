"""Headers of several rows, prose above the data, second tables, and other shapes for a table over time."""

import numpy as np
import pandas as pd
import pytest

from lsviz.errors import InputError
from tests.data.table_files import load


def rows(pattern, count=12):
    return "".join(pattern.format(n=n, day=f"2024-03-{n + 1:02}", v=50 + n / 4) + "\n" for n in range(count))


NUMBERS, SPACED, DATED = rows("{n},{v},7{n}"), rows("{n} {v} 7{n}"), rows("{day},{v},7{n}")
NUMBERED = ["column 1", "column 2", "column 3"]
HEADERS = {
    "stacked": ("Fiscal,Unit,Total\nYear,Price,Price\n" + NUMBERS, ["Fiscal Year", "Unit Price", "Total Price"]),
    "ragged stack": (
        "Report,,\n,Real,\n,Stock,Bond\nDay,Price,Price\n" + NUMBERS,
        ["Day", "Real Stock Price", "Bond Price"],
    ),
    "groups with gaps": (
        "Year,Men,,Women,\n,Pay,Hours,Pay,Hours\n" + rows("{n},1,2,3,4"),
        ["Year", "Men Pay", "Men Hours", "Women Pay", "Women Hours"],
    ),
    "groups over years": (
        "Place,Men,,Women,\n,2019,2020,2019,2020\n" + rows("p{n},1,2,3,4"),
        ["Place", "Men 2019", "Men 2020", "Women 2019", "Women 2020"],
    ),
    "unknown units": ("t,heat,load\nticks,joule,joule\n" + NUMBERS, ["t", "heat", "load"]),
    "one ticker": ("Price,Close,Volume\nTicker,Z,Z\nDate,,\n" + DATED, ["Date", "Close", "Volume"]),
    "two tickers": ("Price,Close,Close\nTicker,A,B\n\nDate,,\n" + DATED, ["Date", "A", "B"]),
    "import ids": (
        'Q1,Q2,Q3\nHow old are you?,Your sleep last night,Why\n"{""a"":1}","{""a"":2}","{""a"":3}"\n' + NUMBERS,
        ["Q1", "Q2", "Q3"],
    ),
    "details": (
        "Title,Jobs,Pay\nCode,J1,P2\nPreUnit,,£\nRelease date,14-02-2024,14-02-2024\nNext,Soon,Later\nNotes,,\n"
        + NUMBERS,
        ["Title", "Jobs", "Pay"],
    ),
    "months": ("item,Jan-21,Feb-21\n" + rows("good {n}x,{v},7{n}"), ["item", "Jan-21", "Feb-21"]),
    "days": ("place,1/22/20,1/23/20\n" + rows("p{n},{v},7{n}"), ["place", "1/22/20", "1/23/20"]),
    "falling years": ("place,2021,2020,2019\n" + rows("p{n},{v},1,2"), ["place", "2021", "2020", "2019"]),
    "prose comment": ("# Please cite us\n" + SPACED, NUMBERED),
    "comment far above": ("# Harbour tide gauge\n# started in 1990\n" + SPACED, NUMBERED),
    "prose with commas": ("# Kept by Ann, Bo, and Cy\n" + NUMBERS, NUMBERED),
    "prose without a mark": ("Height of tide\n" + SPACED, NUMBERED),
    "quoted prose": ('"See "Notes", second edition, town press, with thanks"\n' + NUMBERS, NUMBERED),
    "row names": ('"x","y"\n' + rows('"r{n}",{v},7{n}'), ["column 1", "x", "y"]),
    "commas in the keys": (
        "a,b,geo\\time\t2019 \t2020 \n" + rows("I,00,A{n}\t{v} \t7{n} "),
        ["a,b,geo\\time", "2019", "2020"],
    ),
    "commas in the labels": ("a,b;2019;2020\n" + rows("{n},x;{n};7{n}"), ["a,b", "2019", "2020"]),
    "a first row without numbers": ("g,y\nAnn,refused\n" + rows("Ann,{v}", 11), ["g", "y"]),
}


@pytest.mark.parametrize(("text", "names"), HEADERS.values(), ids=HEADERS)
def test_headers(text, names):
    frame = load(text).frame
    assert (list(frame), len(frame)) == (names, 12)
    assert frame.iloc[:, -1].dtype.kind in "if"


def test_a_survey_keeps_its_questions_as_titles():
    assert load(HEADERS["import ids"][0]).titles["Q1"] == "How old are you?"


@pytest.mark.parametrize("length", [4, 400])
@pytest.mark.parametrize(
    ("between", "second"),
    [
        ("\nYearly\na,b,c\n", "{n},1,2"),
        ("Yearly\n,b,c\n", "{n},1,2"),
        (",,\na,b,c,d\n", "{n},1,2,3"),
        ("\n\na,b\n", "{n},1"),
    ],
)
def test_reading_stops_at_a_second_table(between, second, length):
    text = "a,b,c\n" + rows("{n},{v},7", length) + between + rows(second, 30)
    table = load(text)
    assert table.frame["a"].tolist() == list(range(length))
    (note,) = table.notes
    assert load(text, **note.repairs[0].changes).frame["b"].tolist() == [1] * 30


@pytest.mark.parametrize("between", ["\n", "\nSecond week\n", "\nAnn,refused,refused\n"])
def test_a_gap_is_no_second_table(between):
    assert load("g,x,y\n" + rows("a,{n},{v}") + between + rows("b,{n},{v}")).frame["x"].count() == 24


def test_rows_can_be_chosen():
    text = "junk,1,2\nA,B,C\na,b,c\n" + NUMBERS + "oops,1,2,3,4\n"
    table = load(text, header_row=2, header_rows=2, first_row=6, last_row=9)
    assert table.frame.to_dict("list") == {
        "A a": [2, 3, 4, 5],
        "B b": [50.5, 50.75, 51, 51.25],
        "C c": [72, 73, 74, 75],
    }
    assert list(table.rows) == [6, 7, 8, 9]
    assert load("a,b\n" + rows("{n},1", 2000), first_row=1500).frame["a"].tolist() == list(range(1498, 2000))
    assert load("; about\nx y\n1 2\n;3 4\n5 6\n", comment=";").frame.to_dict("list") == {"x": [1, 5], "y": [2, 6]}


@pytest.mark.parametrize(
    "options", [{"first_row": 99}, {"header_row": 3, "first_row": 2}, {"first_row": 5, "last_row": 4}]
)
def test_rows_that_can_not_be_are_refused(options):
    with pytest.raises(InputError, match="can't be the"):
        load("a,b,c\n" + NUMBERS, **options)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ('"Source","WDI",\n\n"Name","Code","2019","2020",\n"A","a","1.5","",\n"B","b","3","4",\n', ["Name", "Code"]),
        ("Name,2019 [YR2019],2020 [YR2020]\nA,1.5,..\nB,3,4\n", ["Name"]),
        ("unit,geo\\time\t2019 \t2020 \nN,A\t1.5 p\t: \nN,B\t3 \t4 \n", ["unit", "geo"]),
    ],
)
def test_years_across_the_columns_become_rows(text, keys):
    (offer,) = load(text).offers
    frame = load(text, **offer.repairs[0].changes).frame
    assert list(frame) == [*keys, "year", "value"]
    assert frame[keys[-1]].str.upper().tolist() == ["A", "A", "B", "B"]
    np.testing.assert_array_equal(frame[["year", "value"]].T, [[2019, 2020, 2019, 2020], [1.5, np.nan, 3, 4]])


def test_mixed_frequencies_are_noted_and_one_can_be_kept():
    text = "when,v\n2015,1\n2016,2\n2015 Q1,3\n2015 Q2,4\n2015 JAN,5\n2015 FEB,6\n2015 MAR,7\n"
    (note,) = load(text).notes
    assert "3 months, 2 quarters and 2 years" in note
    assert [load(text, **repair.changes).frame["v"].tolist() for repair in note.repairs] == [[5, 6, 7], [3, 4], [1, 2]]


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("Yr,Mn,v\n2000,1,5\n2000,12,6\n", "2000-12-01"),
        ("v,year,month,day\n5,2000,Jan,2\n6,2000,Feb,29\n", "2000-02-29"),
    ],
)
def test_parts_of_a_date_are_joined(text, last):
    (offer,) = load(text).offers
    table = load(text, **offer.repairs[0].changes)
    assert (table.frame["date"].iloc[-1], table.offers) == (pd.Timestamp(last), ())
