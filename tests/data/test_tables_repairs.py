"""Missing codes, and every repair by argument, flag, link, settings file and script."""

import argparse
import shlex
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import lsviz
from lsviz.commands.reading import add_reading_flags, read_file, reading_notes
from lsviz.data.missing_codes import find_codes
from lsviz.data.tables import ReadOptions, load_table, read_table
from lsviz.errors import InputError
from lsviz.export.script import script
from lsviz.settings import stored
from lsviz.settings.variables import columns_of
from lsviz.settings.view import View
from tests.data.table_files import load

RNG = np.random.default_rng(0)
LEVELS = RNG.normal(350, 20, 200).round(2)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (LEVELS, [-99.99]),
        (LEVELS.astype(np.float32), [-99.99]),
        (LEVELS - 350, [-999]),
        (RNG.gamma(2, 400, 200).round(), [-200]),
        (RNG.integers(0, 80, 200), [998, 999]),
        (RNG.integers(1, 6, 200), [-9, -8]),
        (RNG.integers(1, 6, 200), [98, 99]),
        (LEVELS, [1e20]),
    ],
)
def test_codes_are_found_with_their_counts(values, codes):
    column = np.append(values, np.repeat(codes, 3).astype(values.dtype))
    assert find_codes(column) == dict.fromkeys(codes, 3)


@pytest.mark.parametrize(
    "values",
    [
        np.append(LEVELS, np.zeros(40)),
        np.minimum(RNG.integers(18, 120, 500), 99),
        np.minimum(RNG.lognormal(10, 1, 500).round(), 99_999),
        RNG.choice([-1, 1], 200),
        RNG.choice([-1, 0, 1], 200),
        RNG.choice([0, 100], 200),
        RNG.standard_cauchy(5000),
        np.arange(1000),
    ],
)
def test_zeros_ceilings_and_tails_raise_no_alarm(values):
    assert not find_codes(values.astype(float))


def test_read_table_keeps_the_numbers_and_warns():
    data = pd.DataFrame({"a": [*LEVELS, -999, -999], "b": [*LEVELS, 1, -999], "c": 1}).to_csv(index=False).encode()
    with pytest.warns(UserWarning, match=r"-999 in 2 rows.*missing=\{'a': \[-999\]\}"):
        assert read_table(data, columns=["a", "c"])["a"].min() == -999
    assert read_table(data, missing=[-999]).count().tolist() == [200, 201, 202]
    frame = read_table(data, missing={"A": -999, "b": []})
    assert (frame.count().tolist(), frame.attrs["notes"]) == ([200, 202, 202], ())
    with pytest.raises(InputError, match="no column 'd'"):
        read_table(data, missing={"d": -999})


@pytest.mark.parametrize(
    ("comment", "code"), [("Missing values: -9", -9), ("0 means no reading", 0), ("gaps (no data) are 99", 99)]
)
def test_a_comment_gives_away_a_code_that_is_not_far(comment, code):
    text = f"id,v\n1,5\n99,{code}\n-20,90\n120,40\n"
    assert not load(text).notes
    (note,) = load(f"# {comment}\n{text}").notes
    assert note.repairs[0].changes == {"missing": {"v": [code]}}


def test_codes_are_matched_however_they_are_spelled():
    frame = load("a;b;c\n1,5;x;2021-03-04\n-99,90;x;-99.9\n2;3;2021-03-05\n", missing=[-99.9, "x"]).frame
    assert frame.count().tolist() == [2, 1, 2]
    assert [dtype.kind for dtype in frame.dtypes] == ["f", "f", "M"]


def test_fit_on_bare_arrays_notes_a_code():
    notes = lsviz.fit(np.arange(203), np.append(LEVELS, [-999] * 3), n_knots=1).notes
    assert any("-999 in 3 rows" in note for note in notes)


EVERY_REPAIR = ReadOptions(
    sheet="2024",
    encoding="cp1250",
    delimiter=";",
    decimal=",",
    date_order="dmy",
    header_row=2,
    header_rows=2,
    first_row=5,
    last_row=35,
    comment="!",
    missing=[-999, "x", ("value", [77.5]), ("Unit Code", [])],
    dash="zero",
    century=1900,
    types={"Unit Code": "number"},
    frequency="year",
    years_to_rows=True,
    join_date=["year", "Month No"],
    bounded="half",
    skip_hidden=False,
    skip_uneven=True,
)
FLAGS = """--sheet 2024 --encoding cp1250 --delimiter ';' --decimal , --date-order dmy --header-row 2 --header-rows 2
--first-row 5 --last-row 35 --comment ! --missing=-999,x --missing value=77.5 --missing 'Unit Code=none' --dash zero
--century 1900 --type 'Unit Code=number' --frequency year --years-to-rows --join-date 'year,Month No'
--bounded half --no-skip-hidden --skip-uneven"""


def from_flags(path, flags):
    parser = argparse.ArgumentParser()
    parser.add_argument("file")
    add_reading_flags(parser)
    return read_file(parser.parse_args([str(path), *shlex.split(flags)]))


def test_every_repair_travels(tmp_path):
    assert [field.name for field in fields(ReadOptions) if getattr(EVERY_REPAIR, field.name) is None] == ["widths"]
    fixed = View(source="upload", reading=ReadOptions(widths=[4, 2]))
    assert stored.from_link(stored.to_link(fixed)) == (fixed, [])
    cells = ["-", "-999", "x", "77,5", *(f"{n},5" for n in range(26))]
    body = "".join(f"7;{n % 12 + 1};{cell};{n}\n" for n, cell in enumerate(cells))
    path = tmp_path / "a.csv"
    path.write_bytes(f"Město\nUnit;Month;;\nCode;No;2001;2002\n9;9;9;9\n!9;9;9;9\n{body}1;1;1;1;1\n".encode("cp1250"))
    frame = load_table(path, EVERY_REPAIR).frame
    assert (len(frame), frame["date"].iloc[-1]) == (60, pd.Timestamp("2002-06-01"))
    np.testing.assert_array_equal(frame["value"][:10:2], [0, np.nan, np.nan, np.nan, 0.5])
    pd.testing.assert_frame_equal(from_flags(path, FLAGS).frame, frame)

    view = View(source="upload", x=("date",), y="value", reading=EVERY_REPAIR).with_options(n_knots=1)
    assert stored.from_link(stored.to_link(view)) == stored.from_file(stored.to_file(view)) == (view, [])
    names = {}
    code = script(view, frame, columns_of(view, frame), view.options, str(path), None, {})
    exec(code[: code.index("result = ")], names)
    pd.testing.assert_frame_equal(names["table"], frame[["date", "value"]])


def test_the_flags_that_a_note_names_act_on_it(tmp_path):
    path = tmp_path / "a.csv"
    pd.DataFrame({"day": range(202), "sea level": [*LEVELS, -99.99, -99.99], "other": "-"}).to_csv(path, index=False)
    assert not reading_notes(from_flags(path, ""), ["day"])
    (note,) = reading_notes(from_flags(path, ""), ["day", "sea level"])
    repaired = from_flags(path, note.partition(" Pass ")[2].partition(" (")[0])
    assert (repaired.frame["sea level"].count(), repaired.notes) == (200, ())
