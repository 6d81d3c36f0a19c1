"""Every kind of data on every page: a chart, or a message with a way out, and never a failure."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import lsviz
from lsviz import Options
from lsviz.data.simulated import Simulation
from lsviz.paths import ROOT
from lsviz.settings.view import View
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.widgets import chart
from lsviz.ui.widgets.server import SHELL

RNG = np.random.default_rng(0)
N = 240
TABLE = pd.DataFrame(
    {
        "day": pd.date_range("2021-01-01", periods=N),
        "clock": [f"{i // 60 + 8:02}:{i % 60:02}:00" for i in range(N)],
        "level": RNG.integers(3, size=N),
        "gappy": np.r_[RNG.uniform(0, 3, N // 2), RNG.uniform(7, 10, N // 2)],
        "flat": 2.5,
        "y": RNG.normal(size=N),
        "arm": ["a", "b"] * (N // 2),
    }
)


def upload(*x, y="y", **options):
    return View(
        source="upload", x=x, y=y, group="arm", options=Options(**options), page=(("layers", "basis,pieces,residuals"),)
    )


VIEWS = {
    "dates": upload("day", deriv=1),
    "times": upload("clock"),
    "few values": upload("level"),
    "gap": upload("gappy", n_knots=9, placement="even"),
    "constant y": upload("gappy", y="flat"),
    "dates and levels": upload("day", "level"),
    "log": View(source="example", example="engel", log_x=True, log_y=True, split=True),
    "wavelet": View(simulation=Simulation("groups", 200), options=Options(basis="wavelet")),
    "steps": View(simulation=Simulation("jump", 200), options=Options(basis="piecewise", order=1, correction="none")),
    "no noise": View(simulation=Simulation("line", 50, 0)),
    "density": View(simulation=Simulation("doppler", 5000), options=Options(n_knots=0)),
    "three covariates": View(simulation=Simulation("model7", 200), options=Options(deriv=(1, 0, 0), n_knots=0)),
}
PAGES = sorted(path.name for path in (ROOT / "pages").glob("[0-9]*.py"))
SIMULATED = {name for name, view in VIEWS.items() if view.source == "simulated"}
NEEDS_OTHER_DATA = {
    "1_Explore.py": set(),
    "2_Tune.py": {"wavelet", "three covariates"},
    "3_Groups.py": {"log", *SIMULATED} - {"wavelet"},
    "4_Bias.py": set(VIEWS) - SIMULATED,
}


@pytest.fixture
def figures(monkeypatch):
    drawn, to_json = [], chart.to_json
    monkeypatch.setattr(chart, "to_json", lambda figure: drawn.append(to_json(figure)) or drawn[-1])
    return drawn


def run(view, page=PAGES[0], figures=None, **state):
    app = AppTest.from_file(SHELL, default_timeout=120)
    for key, value in {"view": view, "upload": Upload("t.csv", TABLE.to_csv(index=False).encode()), **state}.items():
        app.session_state[key] = value
    app.run()
    if page != PAGES[0]:
        if figures is not None:
            figures.clear()  # Explore's, which the app opens on
        app.switch_page(str(ROOT / "pages" / page)).run()
    assert not app.exception
    return app


def words(app):
    return " ".join(element.proto.body for element in app.main.get("html"))


def points_drawn(figure):
    """In its longest line or surface. The data's dots don't count."""
    curves = [trace for trace in json.loads(figure)["data"] if trace.get("mode") != "markers"]
    return max(np.isfinite(np.array(trace.get("z", trace["y"]), dtype=float)).sum() for trace in curves)


def assert_is_the_fit(figure, session):
    """The drawn line or map is what the library gives for these columns, wherever it is drawn."""
    trace = next(trace for trace in json.loads(figure)["data"] if trace["name"] == "Fit")
    rows, fit = session.inference, session.fit
    along = [trace[name] for name in "xy"[: 1 + ("z" in trace)]]
    grids = [a.read(v) if a.kind == "date" else np.array(v, float) for a, v in zip(fit.axes, along, strict=False)]
    points = np.array([grid.ravel() for grid in np.meshgrid(*grids)])
    drawn = np.array(trace.get("z", trace["y"]), dtype=float).ravel()
    known = np.isfinite(drawn)
    if len(points) == session.d:
        expected = lsviz.fit(rows.x, rows.y, **session.options.changed()).columns_at(points[:, known])["estimate"]
        np.testing.assert_allclose(drawn[known], expected, rtol=1e-6, atol=1e-6)
    for place, (low, high) in zip(points[:, known], fit.ends, strict=False):
        assert np.ptp(place) > 0.75 * (high - low)


@pytest.mark.parametrize("page", NEEDS_OTHER_DATA)
@pytest.mark.parametrize("name", VIEWS)
def test_page(name, page, figures):
    app = run(VIEWS[name], page, figures)
    assert 'lsviz-error"' not in words(app)
    if name in NEEDS_OTHER_DATA[page]:
        assert 'lsviz-info"' in words(app)
        assert app.main.button
        assert not figures
        return
    assert re.search('lsviz-(headline|leading)"', words(app))
    assert points_drawn(figures[0]) >= (3 if name == "few values" else 50)
    assert all(map(points_drawn, figures))
    if page in ("1_Explore.py", "2_Tune.py"):
        assert_is_the_fit(figures[0], app.session_state["session"])


def test_a_gap_is_drawn_as_a_gap(figures):
    app = run(VIEWS["gap"])
    fit = next(trace for trace in json.loads(figures[0])["data"] if trace["name"] == "Fit")
    assert {y is None for x, y in zip(fit["x"], fit["y"], strict=True) if 3.5 < x < 6.5} == {True}
    assert "left blank" in words(app)


def test_a_missed_feature_offers_more_knots():
    app = run(View(simulation=Simulation("model3"), options=Options(n_knots=2)))
    assert "may be missing a feature" in words(app)
    next(button for button in app.button if button.label == "Use more knots").click().run()
    assert app.session_state["view"].options.n_knots > 2


def test_an_impossible_choice_is_explained_and_undone_in_a_click():
    app = run(upload("level", n_knots=8, placement="even"))
    assert "only 3 distinct values" in words(app)
    app.main.button[0].click().run()
    assert 'lsviz-error"' not in words(app)


@pytest.mark.parametrize(("key", "value"), [("vce", "hc3"), ("smoothness", -1), ("bias_order", 4), ("rule", "imse")])
def test_advanced_options_reach_the_view(key, value):
    app = run(View(simulation=Simulation(n=100)), advanced=True)
    app.selectbox(key=key).set_value(value)
    app.session_state["advanced"] = True
    assert app.run().session_state["view"].options == Options(**{key: value})


def test_a_source_gets_back_its_columns_and_knots_but_not_old_settings():
    app = run(upload("gappy", knots=[2, 8]))
    app.segmented_control(key="source").set_value("example").run()
    app.selectbox(key="level").set_value(0.99).run()
    view = app.segmented_control(key="source").set_value("upload").run().session_state["view"]
    assert (view.x, view.options) == (("gappy",), Options(knots=[2, 8], level=0.99))


def test_an_old_value_counts_only_when_it_is_the_one_change():
    app = run(View(simulation=Simulation(n=100), options=Options(placement="quantile")))
    app.session_state["view"] = View(simulation=Simulation(n=100))
    app.run().selectbox(key="placement").set_value("quantile")  # what a browser sends until it hears of the change
    assert app.selectbox(key="level").set_value(0.9).run().session_state["view"].options == Options(level=0.9)
    assert app.selectbox(key="placement").set_value("quantile").run().session_state["view"].options.placement != "auto"


def test_a_stale_column_in_an_example_falls_back_with_a_note():
    app = run(View(source="example", example="nile", x=("decade",), options=Options(knots=[3])))
    assert "no column decade" in words(app)
    assert "flow on year" in words(app)


def test_undo_brings_back_knots_that_the_slider_replaced():
    app = run(View(options=Options(knots=[0.2, 0.9])), "2_Tune.py")
    app.session_state["view"] = View(options=Options(n_knots=5))
    app.run()
    next(button for button in app.button if button.label == "Undo").click().run()
    assert app.session_state["view"].options.knots == ((0.2, 0.9),)


def test_splitting_does_not_vouch_for_knots_that_saw_every_row():
    app = run(View(options=Options(knots=[0.2, 0.9])), "2_Tune.py")
    assert "still void" in words(app.toggle(key="split").set_value(True).run())
    next(button for button in app.button if button.label == "Reset").click().run()
    assert "still void" not in words(app.text_input(key="knot-list-0").set_value("0.5").run())


def test_under_splitting_the_tuning_half_sets_the_count():
    session = run(View(simulation=Simulation("model3"), split=True)).session_state["session"]
    assert session.fit.n_knots == session.imse_profile.rules["auto"]


def test_groups_of_weight_zero_are_drawn_too(figures):
    run(View(source="upload", x=("gappy",), y="y", group="level"), "3_Groups.py")
    assert {"level 0", "level 1", "level 2"} <= {trace["name"] for trace in json.loads(figures[-2])["data"]}
