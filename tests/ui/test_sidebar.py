"""The sidebar offers what the data allows, and what it sets neither goes stale nor follows the visitor elsewhere."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lsviz
from lsviz.settings.design import RowFilter
from lsviz.settings.stored import from_file, to_file
from lsviz.settings.variables import carried_over
from lsviz.settings.view import View
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from tests.survey import survey
from tests.ui.test_study_design import again, run, words

RNG = np.random.default_rng(0)
TABLE = survey(20, 15).assign(
    union=RNG.choice(["yes", "no"], 300),
    visits=RNG.poisson(1, 300),
    change=RNG.normal(size=300),
    code=RNG.choice([1000000.0, 1000001.0, 1000002.0, np.nan], 300),
    interview=pd.Timestamp("2021") + pd.to_timedelta(RNG.integers(800, size=300), "D"),
)
FILE = Upload("t.csv", TABLE.to_csv(index=False).encode())
WAGES = replace(View.opening("upload"), x=("age",), y="wage")
SEASON = "day of the year (interview)"


def view_of(app):
    return app.session_state["view"]


def same_numbers(result, expected):
    pd.testing.assert_frame_equal(result.predict(), expected.predict())


@pytest.mark.parametrize("y", ["wage", "union"])
def test_real_data_opens_as_the_preset_fits_it(y):
    fit = Session(replace(WAGES, y=y), FILE).fit
    same_numbers(fit, lsviz.fit(TABLE.age, TABLE[y], preset="recommended"))
    assert (fit.smoothed, fit.options.family) == (True, "binomial" if y == "union" else "gaussian")


def test_tune_has_a_smooth_switch_of_its_own_which_starts_off():
    tune = replace(WAGES, address="tune")
    assert [Session(view, FILE).fit.smoothed for view in (tune, tune.with_smooth(True))] == [False, True]
    assert replace(tune.with_smooth(False), address="explore").smoothing


def test_what_to_fit_offers_only_what_y_allows_and_starts_afresh_for_another_y():
    app = run(replace(WAGES, y="union"), upload=FILE)

    def offered():
        target = app.sidebar.button_group(key="target")
        return target.options, target.value

    assert offered() == (["Mean", "Odds"], "odds")
    again(app, app.sidebar.button_group(key="target").set_value("mean"))
    assert app.session_state["session"].fit.options.family == "gaussian"
    again(app, app.selectbox(key="y").set_value("visits"))
    assert offered() == (["Mean", "Rate"], "mean")
    again(app, app.sidebar.button_group(key="target").set_value("rate"))
    again(app, app.selectbox(key="exposure").set_value("weight"))
    expected = lsviz.fit(TABLE.age, TABLE.visits, preset="recommended", exposure=TABLE.weight)
    same_numbers(app.session_state["session"].fit, expected)
    again(app, app.selectbox(key="y").set_value("change"))
    assert (*offered(), view_of(app).design.exposure) == (["Mean", "Quantiles"], "mean", None)


def test_a_jump_is_typed_in_the_columns_own_units_and_a_choice_says_what_it_displaces():
    app = run(WAGES, upload=FILE)

    def change(widget):
        app.session_state["shape"] = True
        again(app, widget)

    change(None)
    change(app.text_input(key="jumps").set_value("400"))
    assert "age runs from 18 to" in words(app, "note") and view_of(app) == WAGES
    change(app.text_input(key="jumps").set_value("40"))
    change(app.checkbox(key="log_x").check())
    assert (app.text_input(key="jumps").value, view_of(app).options.jumps) == ("40", (np.log(40),))
    change(app.sidebar.button_group(key="basis").set_value("wavelet"))
    assert "doesn't go with the jumps" in words(app, "note") and view_of(app).options.jumps is None


def test_the_season_is_a_cycle_as_a_covariate_and_as_a_control():
    day = TABLE.interview.dt.day_of_year.rename(SEASON)
    along = Session(WAGES.with_columns((SEASON,), "wage", same_x=False), FILE)
    same_numbers(along.fit, lsviz.fit(day, TABLE.wage, preset="recommended", period=366))
    assert along.columns.names == ["interview", "wage"]
    adjusted = Session(replace(WAGES, x=("interview",)), FILE).seasons()["Adjust for the season"]
    arguments = {"preset": "recommended", "smooth_controls": day, "control_periods": {SEASON: 366}}
    np.testing.assert_allclose(
        Session(adjusted, FILE).fit.fitted, lsviz.fit(TABLE.interview, TABLE.wage, **arguments).fitted
    )


def test_more_than_three_covariates_get_a_tree():
    view = WAGES.with_design(time="interview").with_columns(
        ("age", "schooling", "wave", "change"), "wage", same_x=False
    )
    assert Session(view, FILE).fit.tree is not None
    assert not view.smoothing and not view.allows("family") and view.design.time is None


def test_the_compared_groups_stay_when_another_group_goes():
    view = WAGES.with_groups("code", [1000000.0, 1000001.0, 1000002.0], [0, -1, 1])
    narrowed = Session(view.with_design(filters=(RowFilter("code", ("1000001", "1000002")),)), FILE)
    assert narrowed.contrast("code", narrowed.group_weights("code")).weights == {1000001: -1, 1000002: 1}
    emptied = Session(view.with_design(filters=(RowFilter("code", ("1000000", "1000002")),)), FILE)
    assert emptied.absent_groups("code") == ["1000001"]


def test_grunfelds_groups_open_on_two_firms_that_can_be_compared():
    session = Session(View.opening("example", "grunfeld"), None)
    assert session.contrast("firm", session.group_weights("firm")).predict().corrected.notna().any()


@pytest.mark.parametrize("kids", [[1, 2, 3], [1, 2, np.nan], pd.array([1, 2, None], "Int64")])
def test_a_filter_compares_numbers_as_numbers(kids):
    assert RowFilter("kids", ("1", "2.0")).keeps(pd.DataFrame({"kids": kids})).tolist() == [True, True, False]


def test_splitting_and_logs_stay_with_the_data_they_were_set_for():
    view = replace(WAGES, split=True, log_x=True, log_y=True)
    other_y, other_x = view.with_columns(("age",), "change", True), view.with_columns(("change",), "wage", False)
    assert (other_y.log_x, other_y.log_y, other_x.log_x, other_x.log_y) == (True, False, False, True)
    assert not view.with_example("engel").split and not view.with_source("simulated").split


def test_a_file_without_the_weights_keeps_x_and_y_and_says_so():
    view, notes = carried_over(WAGES.with_design(sample_weight="weight", cluster="town"), TABLE.drop(columns="weight"))
    assert view == WAGES.with_design(cluster="town")
    assert "no column weight" in notes[0]


def test_a_row_that_was_left_out_comes_back_in_another_sample():
    app = run(View(simulation=lsviz.Simulation(n=100)).with_design(left_out=(7,)))
    assert app.session_state["session"].fit.n == 99
    app.session_state["view"] = replace(view_of(app), simulation=lsviz.Simulation(n=100, seed=1))
    assert again(app).session_state["session"].fit.n == 100


def test_a_settings_file_names_its_page():
    assert from_file(to_file(replace(WAGES, address="groups")), "tune")[0].address == "groups"
