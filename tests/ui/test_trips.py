"""A trip from a lesson keeps its instruction, and leaves the visitor's own data and settings as they were."""

from dataclasses import replace

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from lsviz import Options
from lsviz.paths import ROOT
from lsviz.settings.stored import to_link
from lsviz.settings.view import View
from lsviz.ui.teaching.learn.lessons import lessons
from lsviz.ui.widgets.server import SHELL

OWN = View(source="example", options=Options(order=3, n_knots=2, level=0.9))


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    for run in app.session_state["runs"].values() if "runs" in app.session_state else ():
        run.stop()
    assert not app.exception
    assert not any('lsviz-error"' in element.proto.body for element in app.main.get("html"))


def on_a_trip(name):
    app = AppTest.from_file(SHELL, default_timeout=120)
    app.session_state["view"] = OWN.with_page("lesson", name).with_page("step", str(len(lessons()[name].steps)))
    app.run().switch_page(str(ROOT / "pages" / "6_Learn.py")).run()
    assert not app.sidebar.children
    press(app, lessons()[name].stops[0].label)
    return app


@pytest.mark.parametrize("name", lessons())
def test_each_trip_opens_its_page_and_comes_back(name, monkeypatch):
    ran, run_page, stop = [], st.Page.run, lessons()[name].stops[0]
    monkeypatch.setattr(st.Page, "run", lambda page: ran.append(page.url_path) or run_page(page))
    app = on_a_trip(name)
    assert (ran[-1] or "explore") == stop.page
    assert replace(app.session_state["view"], page=(), seen=()) == replace(stop.view, page=(), address=stop.page)
    assert any(stop.task in element.value for element in app.markdown)
    press(app, "Back to the lesson")
    assert ran[-1] == "learn"
    assert app.session_state["view"] == replace(OWN, address="learn").with_page("lesson", name).with_page("step", "3")


@pytest.mark.parametrize("source", ["example", "upload"])
def test_turning_to_other_data_ends_the_trip_and_takes_none_of_its_settings(source):
    app = on_a_trip("splines")
    app.session_state["view"] = app.session_state["view"].with_options(order=1, correction="none", level=0.5)
    app.run().sidebar.button_group(key="source").set_value(source).run()
    view = app.session_state["view"]
    assert view.source == source
    assert view.options == (OWN.options if source == "example" else replace(View.opening(source).options, level=0.9))
    assert view.simulation == OWN.simulation
    assert "trip" not in dict(view.page)


def test_a_reload_during_a_trip_keeps_the_visitors_own_settings():
    link = to_link(on_a_trip("splines").session_state["view"])
    app = AppTest.from_file(SHELL, default_timeout=120)
    app.query_params.update(link)
    press(app.run(), "Leave")
    view = app.session_state["view"]
    assert (view.source, view.options) == (OWN.source, OWN.options)
