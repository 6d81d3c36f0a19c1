"""A season that the fit leaves out is found, and the controls' effects are on the page."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lsviz
from lsviz.engine.inputs.axis import as_floats
from lsviz.settings.design import Design
from lsviz.settings.view import View
from lsviz.ui.panels.control_table import readable_controls
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.widgets.positions import read_period, show_period


@pytest.mark.parametrize(("days", "label"), [(365.25, "Adjust for the season"), (7, "Adjust for the day of the week")])
def test_the_cycle_that_is_in_the_residuals_is_found_and_adjusted_for(days, label):
    day = np.arange(0, 9000, 1 if days == 7 else 9)[:1000]
    y = np.sin(2 * np.pi * day / days) + np.random.default_rng(0).normal(0, 0.3, len(day))
    table = pd.DataFrame({"x": pd.Timestamp("2000-01-01") + pd.to_timedelta(day, "D"), "y": y})
    file = Upload("t.csv", table.to_csv(index=False).encode())
    session = Session(replace(View.opening("upload"), x=("x",), y="y").with_options(n_knots=3), file)
    assert session.missed_season()[1:] == (label, pytest.approx(0.5 / (0.5 + 0.3**2), abs=0.03))
    adjusted = Session(session.seasons()[label], file)
    assert np.std(adjusted.fit.residuals) == pytest.approx(0.3, abs=0.03)
    assert adjusted.missed_season() is None


def test_a_control_reads_as_the_odds_ratio_of_its_two_by_two_table():
    x, treated = np.repeat(np.arange(20.0), 40), np.tile(np.repeat([0, 1], 20), 20)
    y = np.tile(np.r_[np.arange(20) < 5, np.arange(20) < 10], 20).astype(int)
    fit = lsviz.fit(x, y, controls=pd.DataFrame({"treated": treated}), family="binomial", n_knots=1)
    (row,) = readable_controls(fit).to_dict("records")
    assert (row["Control"], float(row["Odds ratio"])) == ("treated", pytest.approx(3, abs=0.05))


def test_a_straight_control_is_not_worded_as_part_of_a_curve():
    design = Design(controls=("age", "sex"), smooth_controls=("age",))
    assert design.description == "Adjusted for sex and a curve in age."


def test_a_cycle_on_a_clock_needs_its_unit():
    clock = as_floats(pd.Series(pd.to_timedelta(["9h"])), "clock")[1]
    assert [read_period(clock, show_period(clock, length)) for length in (24, 86_400)] == [24, 86_400]
    with pytest.raises(lsviz.InputError, match="such as 24:00"):
        read_period(clock, "24")
