"""Numbers, dates and times as people write them."""

import numpy as np
import pandas as pd
import pytest

from lsviz.data.tables import ReadOptions, load_table, read_table
from lsviz.errors import InputError

NAN = np.nan


def load(cells, name="v", **options):
    """A tab-separated table with these cells beside a row number. The options it reports must give the same frame."""
    data = (f"n\t{name}\n" + "".join(f"{n}\t{cell}\n" for n, cell in enumerate(cells))).encode()
    table = load_table(data, ReadOptions(**options))
    pd.testing.assert_frame_equal(load_table(data, table.used).frame, table.frame)
    return table


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "1,234", "12,34,567"], [1234.5, 1234, 1234567]),
        (["1.234,5", "1.234", ",5"], [1234.5, 1234, 0.5]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["0,234", "1,234"], [0.234, 1.234]),
        (["1.234", "1234.567"], [1.234, 1234.567]),
        (["1 234,5", "1\u00a0234", "1\u202f234", "1’234"], [1234.5, 1234, 1234, 1234]),
        (["−1.5", "–2", "(3.5)", "4-", "+5", "1e−3"], [-1.5, -2, -3.5, -4, 5, 0.001]),
        (["$1,200.50", "-$3", "$-4", "($5)", "$ (6)", "7"], [1200.5, -3, -4, -5, -6, 7]),
        (["1,5 €", "-2 €"], [1.5, -2]),
        (["12.5%", "3 %", "0"], [12.5, 3, 0]),
        (["12.5 kg", "3kg"], [12.5, 3]),
        (["１２．５", "3"], [12.5, 3]),
        (["1,5E+03", "2"], [1500, 2]),
        (["1.5", "inf", "-Inf"], [1.5, np.inf, -np.inf]),
        (["1", "NA", "n/a", "", "-", ".", "NULL", "#N/A", "None", "nOnE", "2"], [1, *[NAN] * 9, 2]),
        (["0.1234567890123456789", "1e-320"], [0.1234567890123456789, 1e-320]),
    ],
)
def test_numbers(cells, expected):
    table = load(cells)
    np.testing.assert_array_equal(table.frame["v"], expected)
    assert not any("like the rest" in note for note in table.notes)


@pytest.mark.parametrize(
    "stray", ["oops", "<5", "#DIV/0!", "10²", "½", "5k", "45%", "1,23,4", "0x10", "(3", "--3", "3-4"]
)
def test_a_stray_is_missing_and_reported_with_its_row(stray):
    table = load(["1.5", "2", stray, "4"])
    np.testing.assert_array_equal(table.frame["v"], [1.5, 2, NAN, 4])
    assert len(table.notes) == 1
    assert f'"{stray}" in row 4' in table.notes[0]


@pytest.mark.parametrize("cells", [["$1", "$2", "€3"], ["1 kg", "2 kg", "3 g"], ["1%", "2%", "0.03"]])
def test_units_are_never_mixed(cells):
    np.testing.assert_array_equal(load(cells).frame["v"], [1, 2, NAN])


def test_many_words_leave_the_column_as_text():
    table = load(["1", "a", "2", "b", "3", "c", "4"])
    assert table.frame["v"].dtype == "str"
    assert "left as text" in table.notes[0]


def test_rows_count_titles_and_blank_lines():
    data = b"Title\n\nx,y\n1,2\n\n3,oops\n5,6\n7,8\n"
    with pytest.warns(UserWarning, match='"oops" in row 6'):
        frame = read_table(data)
    assert "1 cell" in frame.attrs["notes"][0]


def test_late_cells_count_as_much_as_early_ones():
    table = load(["1.234"] * 3000 + ["2,5", "oops"])
    assert table.frame["v"][0] == 1234
    assert "row 3003" in table.notes[0]


def test_labels_that_resemble_missing_values_are_kept():
    assert load(["None", "Low", "-", "NA"]).frame["v"].fillna("gap").tolist() == ["None", "Low", "-", "gap"]


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_ambiguous_numbers_are_asked_about(cell, point, comma):
    table = load(["5", cell])
    (question,) = table.questions
    assert (question.option, question.columns) == ("decimal", ("v",))
    assert f'"{cell}"' in question.message
    assert table.frame["v"].tolist() == ["5", cell]
    assert [load(["5", cell], decimal=mark).frame["v"][1] for mark, _ in question.choices] == [point, comma]


def test_a_column_with_both_marks_is_asked_about():
    assert load(["1.5", "2.5", "3,5", "1,234"]).questions


def test_an_override_that_does_not_fit_is_reported():
    table = load(["1.5", "2.5", "3.5"], decimal=",")
    assert table.frame["v"].dtype == "str"
    assert "left as text" in table.notes[0]


def test_the_rest_of_the_file_decides():
    assert read_table(b"x,y\n1.234,5\n")["x"][0] == 1.234
    assert read_table(b"x;y\n1.234;0,5\n")["x"][0] == 1234
    assert read_table(b'x,y\n"1,234",0.5\n')["x"][0] == 1234
    assert read_table(b"x,y\n03/04/2021,04/13/2021\n")["x"][0] == pd.Timestamp("2021-03-04")


@pytest.mark.parametrize(
    ("data", "argument"),
    [
        (b'x,y\n"1,234",5\n', "decimal=','"),
        (b"x;y;z\n1,234;0.5;0,5\n", "decimal='.'"),
        (b"x,y\n03/04/2021,5\n", "date_order='dmy'"),
    ],
)
def test_read_table_names_the_argument_to_pass(data, argument):
    with pytest.raises(InputError, match=argument):
        read_table(data)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *(
            (cell, "2024-01-31")
            for cell in (
                *("2024-01-31", "2024/1/31", "31/01/2024", "1/31/2024", "31.01.2024", "31-01-2024", "1/31/24"),
                *("31 Jan 2024", "31-Jan-24", "31JAN2024", "January 31st, 2024", "Wed, 31 Jan 2024", "2024年1月31日"),
            )
        ),
        *(
            (cell, "2024-04-01")
            for cell in ("2024-04", "Apr 2024", "Apr-24", "04/2024", "2024Q2", "Q2 2024", "2024M04")
        ),
        ("01/01/2024", "2024-01-01"),
        ("2024-01-31T13:05:09.25", "2024-01-31 13:05:09.25"),
        ("1/31/2024 1:05 PM", "2024-01-31 13:05"),
        ("1/31/2024 12:05 AM", "2024-01-31 00:05"),
        ("2024-01-31T00:30:00+01:00", "2024-01-30 23:30"),
        ("31 Jan 2024 00:30 -0530", "2024-01-31 06:00"),
    ],
)
def test_dates(cell, expected):
    column = load([cell, "NA", cell]).frame["v"]
    assert column.tolist() == [pd.Timestamp(expected), pd.NaT, pd.Timestamp(expected)]


def test_serial_dates_stay_numbers_with_a_note():
    table = load(["44259", "44270"], name="date")
    assert table.frame["date"].tolist() == [44259, 44270]
    assert "serial dates" in table.notes[0]


def test_compact_dates_need_a_telling_name():
    assert load(["20240131"], name="date").frame["date"][0] == pd.Timestamp("2024-01-31")
    assert load(["20240131"]).frame["v"][0] == 20240131


@pytest.mark.parametrize(
    ("cell", "readings"),
    [
        ("03/04/2021", {"dmy": "2021-04-03", "mdy": "2021-03-04"}),
        ("21-03-04", {"dmy": "2004-03-21", "ymd": "2021-03-04"}),
    ],
)
def test_ambiguous_dates_are_asked_about(cell, readings):
    (question,) = load([cell]).questions
    answers = {order: load([cell], date_order=order).frame["v"][0] for order, _ in question.choices}
    assert answers == {order: pd.Timestamp(day) for order, day in readings.items()}


def test_one_date_decides_its_column_unless_another_contradicts_it():
    assert load(["03/04/2021", "13/04/2021"]).frame["v"][0] == pd.Timestamp("2021-04-03")
    assert load(["03/04/2021", "13/04/2021", "04/14/2021", "15/04/2021"]).questions


def test_an_impossible_date_is_a_stray():
    table = load(["2021-02-27", "2021-02-28", "2021-02-30"])
    assert table.frame["v"].isna().tolist() == [False, False, True]
    assert "row 4" in table.notes[0]


def test_times():
    column = load(["9:30", "12:15 am", "23:59:59.5", "30:00:00"]).frame["v"]
    assert column.dt.total_seconds().tolist() == [34200, 900, 86399.5, 108000]


@pytest.mark.parametrize(
    "cells", [["1. Married", "1. Married", "2. Single"], ["1.2.10", "1.3.11"], ["12:30", "45:30"], ["1a", "2a"]]
)
def test_lookalikes_stay_text(cells):
    assert load(cells).frame["v"].tolist() == cells


def answers(table):
    """The first note's repairs, by their labels."""
    return {repair.label: repair.changes for repair in table.notes[0].repairs}


def test_numbered_labels_need_no_note():
    assert not load(["1. Industrial", "2. Information"] * 5).notes


def test_a_dash_may_mean_zero():
    cells = ["0,5", "-", "–", ".", "1"]
    assert "dash in 2 rows" in load(cells).notes[0]
    np.testing.assert_array_equal(load(cells, **answers(load(cells))["Read as 0"]).frame["v"], [0.5, 0, 0, NAN, 1])
    assert not load(cells, dash="missing").notes


@pytest.mark.parametrize(
    "cells",
    [
        ["1.5", "2 p", "3 bep"],
        ["1.5 e", "2 e", "3"],
        ["1.5 e", "2 p", "3 p"],
        ["1.5*", "2 (r)", "3[p]"],
        ["1.5#", "2#", "3#"],
    ],
)
def test_flags_after_numbers_are_dropped(cells):
    table = load([*cells, ": c", ": z", ": c", "[x]"])
    np.testing.assert_array_equal(table.frame["v"], [1.5, 2, 3, *[NAN] * 4])
    assert ["has a flag" in note for note in table.notes] == [True]


def test_seconds_are_no_flag_beside_minutes():
    np.testing.assert_array_equal(load(["1 min", "2 min", "30 s"]).frame["v"], [1, 2, NAN])


@pytest.mark.parametrize(
    ("years", "expected", "asks"),
    [
        (range(60, 80), range(1960, 1980), True),
        (range(50, 66), range(1950, 1966), True),
        ([*range(26, 100), 0, 1], range(1926, 2002), True),
        ([*range(85, 100), *range(25)], range(1985, 2025), False),
        ([70, 24], [1970, 2024], False),
        (range(20, 51), range(2020, 2051), True),
    ],
)
def test_two_digit_years_stay_in_one_run(years, expected, asks):
    cells = [f"15-Jul-{year:02}" for year in years]
    table = load(cells)
    assert table.frame["v"].dt.year.tolist() == list(expected)
    assert table.notes[0].doubt == asks
    assert load(cells, century=1800).frame["v"].dt.year.tolist() == [1800 + year for year in years]


def test_month_and_day_or_month_and_year():
    days = pd.date_range("2001-12-20", "2002-02-10")
    table = load(days.strftime("%b-%d"))
    assert table.frame["v"].tolist() == days.tolist()
    assert load(days.strftime("%b-%d"), **answers(table)["Month and year"]).frame["v"][0] == pd.Timestamp("2020-12-01")
    months = pd.date_range("2001-01", "2004-12", freq="MS")
    table = load(months.strftime("%b-%y"))
    assert table.frame["v"].tolist() == months.tolist()
    assert not any(note.doubt for note in table.notes)


@pytest.mark.parametrize(
    ("name", "cells", "options", "seconds"),
    [
        ("run (mm:ss)", ["12:00", "45:30", "1:02:03"], {}, [720, 2730, 3723]),
        ("run (min:sec)", ["12:07:00", "25:30:00"], {}, [727, 1530]),
        ("sleep (h:mm)", ["7:30", "45:30"], {}, [27_000, 163_800]),
        ("lap", ["1:02.5", "1:03"], {}, [62.5, 63]),
        ("v", ["12:00", "13:30"], {"types": {"v": "minutes"}}, [720, 810]),
    ],
)
def test_minutes_and_seconds(name, cells, options, seconds):
    assert load(cells, name, **options).frame[name].dt.total_seconds().tolist() == seconds


def test_times_in_an_unknown_unit_are_asked_about():
    cells = ["12:30", "45:30"]
    assert load(cells, **answers(load(cells))["Minutes and seconds"]).frame["v"][1] == pd.Timedelta("45min30s")
    assert load(cells, types={"v": "number"}).frame["v"].tolist() == [750, 2730]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["1999-00", "2000-01"], "1999-01-01"),
        (["1995/1996", "1996/1997"], "1995-01-01"),
        (["2021-W01", "2020W53"], "2021-01-04"),
        (["2015 FEB", "2015 MAR"], "2015-02-01"),
        (["2015 FEB", "2016 FEB"], "2015-02-01"),
        (["2023/03/01 4:12:10 PM GMT+1"], "2023-03-01 15:12:10"),
    ],
)
def test_periods(cells, first):
    column = load(cells).frame["v"]
    assert (column[0], column.notna().all()) == (pd.Timestamp(first), True)


@pytest.mark.parametrize(
    ("cells", "label", "first"),
    [
        (["202012", "202101"], "Read as months", "2020-12-01"),
        (["44259.5", "44270"], "Read as dates", "2021-03-04 12:00"),
    ],
)
def test_numbers_are_offered_as_dates(cells, label, first):
    offered = answers(load(cells, "date"))
    assert load(cells, "date", **offered[label]).frame["date"][0] == pd.Timestamp(first)
    assert not load(cells, "date", **offered["Keep the numbers"]).notes


def test_a_type_that_is_asked_for_stands():
    assert load(["007", "010"], types={"v": "text"}).frame["v"].tolist() == ["007", "010"]
    assert load(["Yes", "no"], types={"v": "number"}).frame["v"].tolist() == [1, 0]
    table = load(["1", "a", "b", "c", "2"], types={"V": "number"})
    np.testing.assert_array_equal(table.frame["v"], [1, NAN, NAN, NAN, 2])
    assert "3 cells" in table.notes[0]
