"""The Study design section, the notes' buttons and the choice of columns, through the app."""

from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from streamlit.testing.v1 import AppTest

import lsviz
from lsviz import Options, Simulation
from lsviz.paths import ROOT
from lsviz.settings.design import Design, RowFilter
from lsviz.settings.view import FIRST_VISIT, View
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.widgets.server import SHELL
from tests.survey import survey

TABLE = survey()
FILE = Upload("survey.csv", TABLE.to_csv(index=False).encode())
WAGES = View(source="upload", x=("age",), y="wage", group="sex")
DESIGN = Design(sample_weight="weight", cluster="town", controls=("schooling",))


def run(view, page=None, upload=FILE):
    app = AppTest.from_file(SHELL, default_timeout=120)
    app.session_state["upload"] = upload
    if view:
        app.session_state["view"] = view
    if page:
        app.run().switch_page(str(ROOT / "pages" / page))
    return again(app)


def again(app, change=None):
    app.session_state["design"] = True
    (change or app).run()
    assert not app.exception
    return app


def press(app, label):
    return again(app, next(button for button in app.button if label in button.label).click())


def words(app, kind=""):
    bodies = [element.proto.body for element in app.main.get("html")]
    return unescape(" ".join(body for body in bodies if f"lsviz-{kind}" in body))


def test_a_first_visit_is_plainly_good_and_has_one_valley():
    app = run(None)
    session = app.session_state["session"]
    assert session.view == FIRST_VISIT
    assert not words(app, "note")
    fitted = session.fit.predict()
    truth = session.truth(fitted.x.to_numpy()[None])
    assert ((fitted.band_lower < truth) & (truth < fitted.band_upper)).all()
    imse = session.imse_profile.curve.imse.to_numpy()
    assert min(imse[0], imse[-1]) > 2 * imse.min()


@pytest.mark.parametrize(
    ("columns", "order"),
    [({}, 3), ({"x": ("age", "schooling")}, 3), ({"x": ("wave",)}, 2)],
)
def test_real_data_opens_quadratic_and_balanced_where_the_rows_allow(columns, order):
    fit = Session(replace(View.opening("upload"), **{"x": ("age",), "y": "wage"} | columns), FILE).fit
    assert (fit.order, fit.options.placement) == (order, "balanced")


def test_a_lessons_settings_do_not_follow_to_an_example():
    app = run(View(options=Options(order=1, correction="none", level=0.9), simulation=Simulation(n=100)))
    again(app, app.segmented_control(key="source").set_value("example"))
    assert app.session_state["session"].fit.options == Options(order=3, placement="balanced", penalty="auto", level=0.9)


def test_x_and_y_swap_with_their_scales():
    app = run(View(source="example", example="engel", log_x=True, options=Options(knots=[6.5])))
    view = press(app, "Swap").session_state["view"]
    assert (view.x, view.y, view.log_x, view.log_y) == (("food_expenditure",), "income", False, True)
    assert view.options.knots is None
    view = again(app, app.selectbox(key="y").set_value("food_expenditure")).session_state["view"]
    assert (view.x, view.y) == (("income",), "food_expenditure")
    view = again(app, app.multiselect(key="x").set_value(["income", "food_expenditure"])).session_state["view"]
    assert (view.x, view.y) == (("food_expenditure",), "income")


@pytest.mark.parametrize(("dependence", "role"), [("clustered", "cluster"), ("serial", "time")])
def test_one_button_allows_for_simulated_dependence(dependence, role):
    app = run(View(simulation=Simulation(n=400, dependence=dependence)))
    assert "probably too narrow" in words(app, "note")
    again(app, app.button(key="remedy-0").click())
    assert app.session_state["view"].design == Design(**{role: role})
    assert "too narrow" not in words(app)
    assert "Rows are taken as independent" not in words(app)


def test_routine_facts_are_quiet_and_a_doubt_has_a_button():
    app = run(View(source="example", example="penguins", options=Options(correction="none")))
    assert "Dropped 2 rows" in words(app, "caption")
    assert "Dropped" not in words(app, "note")
    assert "ignores bias" in words(app, "note")
    assert not words(press(app, "Correct the bias"), "note")


def test_the_buttons_for_thin_cells_a_gap_and_few_clusters():
    app = run(WAGES.with_design(cluster="wave"))
    app.session_state["design"] = False
    assert not [box for box in app.run().selectbox if box.key == "cluster"]
    next(button for button in app.button if button.label == "Open Study design").click().run()
    assert app.selectbox(key="cluster").value == "wave"

    app = run(View(simulation=Simulation(n=80), options=Options(n_knots=16)))
    assert press(app, "Use fewer knots").session_state["session"].fit.n_knots == 8

    young_or_old = RowFilter("age", tuple(str(age) for age in (*range(18, 46), *range(60, 71))))
    app = run(WAGES.with_design(cluster="town", filters=(young_or_old,)).with_options(n_knots=1))
    assert "No rows between 45 and 60" in words(app, "note")
    assert press(app, "Fit up to 45").session_state["session"].fit.n == (TABLE.age <= 45).sum()


def test_squeezed_columns_are_offered_log_scales():
    sizes = pd.DataFrame({"body": np.exp(TABLE.age / 5), "brain": np.exp(TABLE.wage / 3)})
    app = run(View(source="upload", x=("body",), y="brain"), upload=Upload("t", sizes.to_csv(index=False).encode()))
    assert press(app, "Use log x and log y").session_state["session"].fit.y_name == "log(brain)"
    assert not [button for button in app.button if "log" in button.label]


def test_groups_are_not_adjusted_for_their_own_column():
    session = Session(WAGES.with_design(controls=("sex", "schooling")), FILE)
    contrast = session.contrast("sex", (-1, 1))
    assert session.design_of(contrast).description == "Adjusted for schooling."
    expected = lsviz.contrast(TABLE.age, TABLE.wage, TABLE.sex, [-1, 1], controls=TABLE.schooling)
    assert (contrast.description, contrast.notes) == (expected.description, expected.notes)


def test_a_filter_keeps_levels_and_a_range():
    app = run(WAGES)
    again(app, app.multiselect(key="filters").set_value(["sex", "age", "interview"]))
    again(app, app.multiselect(key="filter-sex").set_value(["female"]))
    again(app, app.text_input(key="filter-low-age").set_value("25"))
    again(app, app.text_input(key="filter-high-interview").set_value("2021-06"))
    kept = TABLE[(TABLE.sex == "female") & (TABLE.age >= 25) & (TABLE.interview < "2021-07-01")]
    fitted = app.session_state["session"].fit.predict()
    assert_allclose(fitted.estimate, lsviz.fit(kept.age, kept.wage).predict().estimate)
    assert "sex is female, and age is at least 25, and interview is at most 2021-06-30" in words(app, "headline")

    again(app, app.text_input(key="filter-low-age").set_value("young"))
    assert "Couldn't read 'young'" in words(app)
    again(app, app.text_input(key="filter-low-age").set_value("200"))
    assert "No rows are left" in words(app, "error")
    assert press(app, "Remove the row filter").session_state["session"].fit.n == len(TABLE)


@pytest.mark.parametrize("page", ["1_Explore.py", "2_Tune.py", "3_Groups.py", "4_Bias.py"])
def test_the_design_reaches_every_page(page):
    app = run(replace(WAGES, design=replace(DESIGN, filters=(RowFilter("age", high=60),))), page)
    assert not words(app, "error")
    assert "Rows are taken as independent" not in words(app)
    assert "town" in words(app) or words(app, "info")


@pytest.mark.parametrize(("role", "column"), [("cluster", "town"), ("time", "interview")])
def test_splitting_keeps_clusters_and_times_whole(role, column):
    session = Session(replace(WAGES, split=True, design=Design(**{role: column})), FILE)
    tuning, fitted = session.tuning.table, session.inference.table
    assert len(tuning) + len(fitted) == len(TABLE)
    assert set(tuning[column]).isdisjoint(fitted[column])
    assert 0.4 < session.fit.n / len(TABLE) < 0.6


def test_groups_under_splitting_never_look_at_the_fitted_half_for_knots():
    table = Simulation("groups", 1200, 0.3).draw()
    fitted = lsviz.inference_half(len(table))
    view = View(source="upload", x=("x",), y="y", split=True)

    def counts(rows):
        wiggly = table.assign(y=table.y + rows * 3 * np.sin(60 * table.x))
        return Session(view, Upload("t", wiggly.to_csv(index=False).encode())).contrast("group", (-1, 1)).n_knots

    assert counts(fitted) == counts(0)
    assert counts(~fitted)["A"] > counts(0)["A"]


def test_labels_name_the_axes_and_a_scale_keeps_its_numbers(tmp_path):
    table = pd.DataFrame({"q1": TABLE.age, "q2": np.digitize(TABLE.wage, [15, 20]) * 5})
    titles, scale = {"q1": "Age in years", "q2": "Content"}, {"q2": {0: "not", 5: "fairly", 10: "very"}}
    table.to_stata(tmp_path / "t.dta", write_index=False, variable_labels=titles, value_labels=scale)
    app = run(View(source="upload", x=("q1",), y="q2"), upload=Upload("t.dta", (tmp_path / "t.dta").read_bytes()))
    fit = app.session_state["session"].fit
    assert (fit.axes[0].name, fit.y_name) == ("Age in years", "Content")
    assert_allclose(fit.predict().estimate, lsviz.fit(table.q1, table.q2).predict().estimate)


def test_yes_and_no_are_a_response():
    table = TABLE.assign(rich=np.where(TABLE.wage > 20, "Yes", "No"))
    fit = Session(replace(WAGES, y="rich"), Upload("t", table.to_csv(index=False).encode())).fit
    assert_allclose(fit.predict().estimate, lsviz.fit(table.age, 1.0 * (table.wage > 20)).predict().estimate)
