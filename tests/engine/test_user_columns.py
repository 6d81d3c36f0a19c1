"""Columns as users hold them: shuffled Series, dates, times of day and their cycles, and logs."""

import numpy as np
import pandas as pd
import pytest

import lsviz
from lsviz.data.cycles import worth_deriving
from lsviz.engine.inputs.axis import Axis

TABLE = lsviz.Simulation("model2", 120).draw().assign(day=pd.date_range("1970-06-01", periods=120, freq="180D"))
TIME = Axis("time", "duration")


@pytest.mark.parametrize("name", ["y", "sample_weight", "controls"])
def test_a_shuffled_index_is_paired_by_position_with_a_warning(name):
    columns = {"x": TABLE.x, "y": TABLE.y, "sample_weight": TABLE.x + 1, "controls": TABLE.y.abs().rename("z")}
    shuffled = columns[name].sort_values()
    with pytest.warns(UserWarning, match=f"{name} has the index of x in another order") as caught:
        result = lsviz.fit(**columns | {name: shuffled}, n_knots=1)
    assert caught[0].filename == __file__
    by_position = lsviz.fit(**columns | {name: shuffled.to_numpy()}, n_knots=1)
    np.testing.assert_allclose(result.fitted, by_position.fitted)


@pytest.mark.filterwarnings("error")
def test_a_table_that_was_sorted_whole_or_another_index_gives_no_warning():
    table = TABLE.sort_values("y")
    assert lsviz.fit(table.x, table.y, n_knots=1).n == lsviz.fit(TABLE.x, TABLE.y.set_axis(TABLE.day), n_knots=1).n


def test_a_bare_year_is_never_taken_silently_as_a_day_in_1975():
    result = lsviz.fit(TABLE.day, TABLE.y, n_knots=1)
    for ask in (result.predict, result.table, result.relative_to, lambda years: result.difference(1990, years)):
        with pytest.raises(lsviz.InputError, match="Give a date"):
            ask([2020])
    assert result.predict(["2020"]).day[0] == pd.Timestamp("2020-01-01")
    with pytest.warns(UserWarning, match="knots takes 2020 as that many days"):
        lsviz.fit(TABLE.day, TABLE.y, knots=[2020])


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("9:30", 34_200),
        ("0:04:10", 250),
        ("26:00", 93_600),
        ("3 days 6:00", 280_800),
        ("-0:30", -1800),
        ("0.25 s", 0.25),
    ],
)
def test_times_are_read_and_shown_as_on_a_clock(text, seconds):
    assert (TIME.read([text])[0], TIME.show(seconds)) == (seconds, text)


def test_a_day_has_round_ticks():
    assert TIME.ticks(100, 86_000)[1] == [f"{hour}:00" for hour in range(3, 24, 3)]
    assert Axis("x").ticks(100, 86_000) is None


def test_cycles_follow_the_local_clock_and_calendar():
    moments = pd.to_datetime(["2024-03-31 09:30", "2024-12-31 23:00", None]).tz_localize("Europe/Paris")
    assert lsviz.cycle_position(moments, "time of day").dt.total_seconds().tolist()[:2] == [34_200, 82_800]
    np.testing.assert_equal(lsviz.cycle_position(moments, "day of the week").to_numpy(), [7, 2, np.nan])
    np.testing.assert_equal(lsviz.cycle_position(moments, "day of the year").to_numpy(), [91, 366, np.nan])


@pytest.mark.parametrize(
    ("step", "rows", "cycles"),
    [
        ("h", 100, ["time of day"]),
        ("D", 800, ["day of the week", "day of the year"]),
        ("W", 100, ["day of the year"]),
        ("MS", 100, ["day of the year"]),
        ("YE", 50, []),
    ],
)
def test_only_the_cycles_that_the_dates_go_round_are_offered(step, rows, cycles):
    table = pd.DataFrame({"when": pd.date_range("2000", periods=rows, freq=step)})
    assert [each.cycle for each in worth_deriving(table)] == cycles


def test_logs_are_the_fit_to_the_logged_columns():
    x, y = TABLE[["x", "day"]], np.exp(TABLE.y)
    result = lsviz.fit(x, y, log_x=True, log_y=True, n_knots=0)
    assert [axis.name for axis in result.axes] == ["log(x)", "day"]
    np.testing.assert_allclose(result.fitted, lsviz.fit(x.assign(x=np.log(x.x)), TABLE.y, n_knots=0).fitted)
    with pytest.raises(lsviz.InputError, match="zero or negative in"):
        lsviz.fit(TABLE.y, TABLE.x, log_x=True)
