"""The teaching views on awkward data: a sentence and a chart, or an offer of other data."""

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from lsviz import Options
from lsviz.data.simulated import Simulation
from lsviz.paths import ROOT
from lsviz.settings.view import View
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.widgets.server import SHELL

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "day": pd.date_range("2021-01-01", periods=120),
        "level": RNG.integers(3, size=120),
        "gappy": np.r_[RNG.uniform(0, 3, 60), RNG.uniform(7, 10, 60)],
        "y": RNG.normal(size=120),
    }
)
SURFACE = View(simulation=Simulation("model4", 300), options=Options(n_knots=1, deriv=(1, 0), draws=200))
WAVELET = View(simulation=Simulation("jump", 200), options=Options(basis="wavelet", draws=200))
SCHOOLS = View(simulation=Simulation(n=300, dependence="clustered"), options=Options(n_knots=2, draws=200))
GAP = View(source="upload", x=("gappy",), y="y", options=Options(n_knots=9, placement="even"))


def words(view, page):
    """What the page says once the lab's run, if it has one, is stopped after its first sample."""
    app = AppTest.from_file(SHELL, default_timeout=120)
    app.session_state["upload"] = Upload("t.csv", TABLE.to_csv(index=False).encode())
    app.session_state["view"] = view
    app.run().switch_page(str(ROOT / "pages" / page)).run()
    own = app.session_state["upload"].memo.get("runs", dict)
    for run in [*own.values(), *(app.session_state["runs"].values() if "runs" in app.session_state else ())]:
        run.go()
        while run.active and not run.done:
            run.watch()
        run.stop()
        app.run()
    assert not app.exception
    return " ".join(element.proto.body for element in app.main.get("html"))


@pytest.mark.parametrize(
    ("view", "name", "expected"),
    [
        (View(source="upload", x=("day",), y="y"), "weights", "At day = 2021-0"),
        (View(source="upload", x=("day", "level"), y="y"), "weights", "and level = 1,"),
        (GAP.with_page("hold_point1", "5"), "weights", "too little data near"),
        (SURFACE, "estimators", "uncorrected 95% interval"),
        (WAVELET, "estimators", "uncorrected 95% interval"),
        (View(simulation=Simulation("line")), "lemma", "no bias at all"),
        (View(simulation=Simulation(formula="x^2"), options=Options(n_knots=3)), "lemma", "bias peaks at 0.01"),
        (View(options=Options(quantile=0.5)), "weights", "least squares on a grid"),
        (SCHOOLS, "estimators", "the intervals ignore it"),
        (SCHOOLS.with_design(controls=("cluster",)), "lemma", "under Study design for Adjust for"),
        (View(source="upload", x=("gappy",), y="y").with_design(controls=("level",)), "weights", "and the controls"),
    ],
)
def test_bias_page(view, name, expected):
    assert expected in words(view.with_page("bias", name), "4_Bias.py")


@pytest.mark.parametrize(
    ("view", "name", "expected"),
    [
        (SURFACE, "bands", "must hold the whole surface"),
        (WAVELET, "corrections", "with least squares"),
        (View(simulation=Simulation("model6", 300), options=Options(n_knots=0)), "bands", "x2 at 0.8 and x3 at 0.8"),
        (SCHOOLS, "dependence", "with clusters allowed for"),
        (SCHOOLS.with_design(sample_weight="x"), "rates", "under Study design for Weights"),
        (GAP, "rates", "needs simulated data"),
        (View(source="upload", x=("day",), y="y"), "bands", "a smooth stand-in, not a proof"),
        (View(simulation=Simulation("edge", 300), options=Options(tree="auto", draws=200)), "bands", "whole surface"),
        (View(simulation=Simulation(n=300)), "partitions", "an honest tree is off by"),
        (View(simulation=Simulation(noise=0)), "bands", "this data has none"),
    ],
)
def test_lab(view, name, expected):
    assert expected in words(view.with_page("lab", name), "5_Coverage_lab.py")
