"""A reading is checked against itself, and a refusal names the options that get past it."""

import json

import numpy as np
import pandas as pd
import pytest

from lsviz.data.tables import ReadingError, ReadOptions, load_table, raw_rows, read_table
from lsviz.errors import InputError
from tests.data.table_files import load
from tests.data.test_tables_repairs import from_flags

LEVELS = [round(20 + 5 * np.sin(n), 1) for n in range(40)]
HOURS = pd.date_range("2021-01-30 06:00", periods=40, freq="h", unit="us")


def lines(pattern, *columns):
    return "".join(pattern.format(*row) + "\n" for row in zip(*columns, strict=False))


def series(cells, name="when"):
    return f"{name},level\n" + lines("{},{}", cells, LEVELS * 9)


def answered(text, label):
    repairs = [repair for note in load(text).notes for repair in note.repairs]
    return load(text, **next(repair.changes for repair in repairs if repair.label == label))


BODY = lines("{},{},7", range(40), LEVELS)
AROUND_THE_DATA = {
    "field widths": "site\tday\tlevel\n5s\t10d\t14s\n" + lines("A\t{:%Y-%m-%d}\t{}", HOURS, LEVELS),
    "a survey's second header": "id,cycles,how,level\n,Response,Response,\n"
    + lines("{},Yes,Bus,{}", range(40), LEVELS),
    "dashes for units": "n,level,z\n,-,-\n" + BODY,
    "a credit": "n,level,z\n" + BODY + "\nlevel: in metres\n\nHarbour Office, 2018-2020",
    "a credit with more commas": "n,level,z\n" + BODY + "\nHarbour Office, Pier 2, Alby, 2020",
}


@pytest.mark.parametrize("text", AROUND_THE_DATA.values(), ids=AROUND_THE_DATA)
def test_a_row_unlike_the_data_is_left_out(text):
    table = load(text)
    assert table.frame["level"].tolist() == LEVELS
    assert ["Left out" in note for note in table.notes] == [True]


def test_a_title_with_numbers_does_not_choose_the_delimiter():
    assert load("15 m, 22 kg, 61 s\n" + BODY.replace(",", " ")).frame.iloc[-40:, 1].tolist() == LEVELS


def test_keyword_lines_above_data_without_names():
    table = load("PLACE,Alby,-,XYZ,10.5,20.5\nLIMITS,1,cold,0,1,2,3,4\nDAYS,No,0,1,Monday\n" + BODY)
    assert table.frame["column 2"].tolist() == LEVELS
    assert "rows 1, 2 and 3" in table.notes[0]


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("g,x,level\n" + lines("a,{},{}", range(40), LEVELS) + f"Yhteensä,780,{sum(LEVELS):.1f}\n", "Leave it out"),
        ("g,x,level\nWorld,9000,5000\n" + lines("a,{},{}", range(40), LEVELS), "Leave it out"),
        ("400,410\n" + lines("0.{},{}", range(40), LEVELS), "It is the header"),
    ],
)
def test_a_first_or_last_row_far_from_the_rest_is_asked_about(text, label):
    assert len(load(text).frame) == 41
    table = answered(text, label)
    assert (table.frame.iloc[:, -1].tolist(), table.notes) == (LEVELS, ())
    assert not answered(text, "Keep it").notes


def test_growth_is_not_asked_about():
    assert not load("x,y\n" + lines("{},{}", 3.0 ** np.arange(12), 4.0 ** np.arange(12))).notes


def test_names_from_a_comment_are_a_guess():
    text = "# Rain at the mill\n# Handle figures cautiously\n#\n" + BODY.replace(",", "  ")
    assert load(text).notes[0].doubt
    assert list(answered(text, "There is none").frame) == ["column 1", "column 2", "column 3"]


@pytest.mark.parametrize(
    ("times", "spelling"),
    [
        (pd.date_range("2022-05-20 06:00", periods=60, freq="12h"), "%y.%m.%d %H:%M:%S"),
        (pd.date_range("2019-01-25", periods=90), "%y/%m/%d"),
        (pd.bdate_range("2021-03-01", periods=60), "%y-%m-%d"),
        (pd.date_range("2022-05-20", periods=60), "%d.%m.%y"),
        (pd.date_range("2022-05-20", periods=60)[::-1], "%m/%d/%y"),
    ],
)
def test_dates_take_the_order_that_gives_even_steps(times, spelling):
    table = load(series(times.strftime(spelling)))
    assert table.frame["when"].tolist() == times.tolist()
    assert not any(note.doubt for note in table.notes)


def test_dates_in_even_steps_either_way_are_a_doubt():
    text = series([f"22.05.{day}" for day in range(13, 25)])
    assert load(text).notes[0].doubt
    assert answered(text, "Year first").frame["when"][0] == pd.Timestamp("2022-05-13")


@pytest.mark.parametrize("name", ["MESS_DATUM", "TIMESTAMP_START", "t"])
@pytest.mark.parametrize("spelling", ["%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%d:%H%M", "%Y%m%dT%H%M%S"])
def test_time_stamps(name, spelling):
    assert load(series(HOURS.strftime(spelling), name)).frame[name].tolist() == HOURS.tolist()


@pytest.mark.parametrize(
    ("name", "cells"),
    [("code", HOURS.strftime("%Y%m%d%H")), ("time", HOURS.astype(int) // 10**6), ("time", HOURS.astype(int) // 1000)],
)
def test_other_possible_stamps_are_offered(name, cells):
    order = np.random.default_rng(0).permutation(40)
    text = series(cells[order], name)
    assert load(text).frame[name].dtype.kind == "i"
    assert answered(text, "Read as dates").frame[name].tolist() == HOURS[order].tolist()


def test_large_numbers_are_not_stamps():
    table = load(series(range(2021013000, 2021013040), "id"))
    assert (table.frame["id"].dtype.kind, table.notes) == ("i", ())


def test_a_pace_is_in_minutes_and_other_short_times_may_be():
    cells, seconds = ["5:25", "5:49", "6:03"], [325, 349, 363]
    assert load(series(cells, "Avg Pace")).frame["Avg Pace"].dt.total_seconds().tolist() == seconds
    assert answered(series(cells), "Minutes and seconds").frame["when"].dt.total_seconds().tolist() == seconds
    assert not load(series(["5:30", "5:45", "6:00"])).notes


def test_the_longest_table_in_json():
    points = [{"day": n, "level": level} for n, level in enumerate(LEVELS)]
    sites = [{"site": site, "blocks": [{"points": points}]} for site in "AB"]
    table = load_table(json.dumps({"request": {"remarks": [{"text": "a"}] * 4}, "series": sites}).encode())
    assert table.frame.to_dict("list") == {"site": [*"A" * 40, *"B" * 40], "day": [*range(40)] * 2, "level": LEVELS * 2}
    orders = json.dumps([{"order": n, "items": points} for n in range(12)]).encode()
    table = load_table(orders)
    assert (len(table.frame), "480 rows" in table.notes[-1]) == (12, True)
    assert len(load_table(orders, ReadOptions(**table.notes[-1].repairs[0].changes)).frame) == 480


def test_a_longer_second_table_is_a_doubt():
    short, long = "a,b,c\n" + lines("{},1,2", range(5)), "d,e,f\n" + BODY
    assert [load(text).notes[0].doubt for text in (f"{short}\n{long}", f"{long}\n{short}")] == [True, False]


@pytest.mark.parametrize(
    ("choice", "read"), [(None, [np.nan] * 3), ("half", [0.5, 0.25, 90]), ("limit", [1, 0.5, 90]), ("zero", [0, 0, 90])]
)
def test_limits_of_detection(choice, read):
    table = load("site;a;b\nA;<1;<2\nB;≤ 0,5;3\nC;>90;4\nD;2,5;5\nE;3;6\nF;4;7\n", bounded=choice)
    np.testing.assert_array_equal(table.frame["a"], [*read, 2.5, 3, 4])
    assert bool(table.notes) == (choice is None)


def test_bands_are_not_limits():
    assert load(series(["<18", "18-64", ">64"] * 3)).frame["when"].dtype == "str"
    assert list(load("place,<5,>5\n" + lines("p{}x,{},1", range(9), LEVELS)).frame) == ["place", "<5", ">5"]


def test_labels_that_look_alike_are_one():
    assert set(load(series(["Top Acre", "Top\u00a0Acre", "Top Ac\u200bre"])).frame["when"]) == {"Top Acre"}


def test_fixed_widths():
    rise = [round(level - 20, 1) for level in LEVELS]
    touching = "Weekly data from 1990\n\n Week  SST SSTA\n" + lines("{:5}{:6.1f}{:4.1f}", range(40), LEVELS, rise)
    assert load(touching).frame.to_dict("list") == {"Week": list(range(40)), "SST": LEVELS, "SSTA": rise}
    places, gaps = ["Alby", "New York", "Isle of Wight"] * 9, ["", 1.5, 22.5, 3] * 9
    blanks = "place            a     b\n" + lines("{:14}{:>4}{:6}", places, gaps, LEVELS)
    frame = load(blanks).frame.astype(object).fillna("")
    assert frame.to_dict("list") == {"place": places, "a": gaps[:27], "b": LEVELS[:27]}
    packed = load(lines("{}{:02}{:5.1f}", range(1990, 2000), range(1, 11), LEVELS), widths=[4, 2, 5]).frame
    assert packed.iloc[-1].tolist() == [1999, 10, LEVELS[9]]


def test_arff():
    top = (
        "% a\n@RELATION plots\n@attribute 'rain fall' numeric\n@ATTRIBUTE soil {clay,'wet, dark'}\n@attribute by string"
    )
    frame = load(f"{top}\n@data\n5.5,clay,'O\\'Neil'\n% b\n?,'wet, dark',Bo\n7,?,why?\n").frame
    expected = {"rain fall": [5.5, "", 7], "soil": ["clay", "wet, dark", ""], "by": ["O'Neil", "Bo", "why?"]}
    assert frame.astype(object).fillna("").to_dict("list") == expected
    with pytest.raises(InputError, match="sparse"):
        load(f"{top}\n@data\n{{0 1}}\n")


@pytest.mark.parametrize(
    ("names", "step"), [("JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC", "MS"), ("Q1 Q2 Q3 Q4", "QS")]
)
def test_months_or_quarters_across(names, step):
    count = len(names.split())
    rows = [[2016 + year, *LEVELS[year * count :][:count], 99] for year in range(3)]
    text = pd.DataFrame(rows, columns=["YEAR", *names.split(), "ANN"]).to_csv(index=False)
    frame = load(text, **load(text).offers[0].repairs[0].changes).frame
    assert (list(frame), frame["value"].tolist()) == (["YEAR", "period", "value"], LEVELS[: 3 * count])
    assert frame["period"].tolist() == pd.date_range("2016", "2018-12", freq=step).tolist()


def test_a_refusal_names_the_options_that_work(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("n,level,z\n" + BODY.replace("\n30,", "\n1,2,3,4\n30,"))
    with pytest.raises(InputError, match=r"Row 32 has 4 cells.*Pass skip_uneven=True .* or last_row=31 "):
        read_table(path)
    with pytest.raises(InputError, match=r"Pass --skip-uneven .* or --last-row 31 "):
        from_flags(path, "")
    assert from_flags(path, "--skip-uneven").frame["level"].tolist() == LEVELS
    assert read_table(path, last_row=31)["level"].tolist() == LEVELS[:30]


def test_an_option_that_would_fail_too_is_not_named():
    with pytest.raises(ReadingError) as refusal:
        load_table(b"x,y\n1,1,234\n3,2,345\n")
    assert not refusal.value.repairs


def test_raw_rows_are_numbered_as_the_reader_numbers_them():
    data = b'% a "note\r\n% b\r\n\r\nx,y\r\n1,"two\r\nlines"\r\n3,4,5\r\n6,"7'
    assert list(raw_rows(data, ReadOptions())) == ['% a "note', "% b", "", "x,y", '1,"two\nlines"', "3,4,5", '6,"7']
