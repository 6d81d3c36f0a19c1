"""Tune's editors and verdicts, on the kinds of fit that the browser tests don't reach."""

import json
from dataclasses import replace

import numpy as np
import pytest

from lsviz import Options, Tree
from lsviz.data.simulated import Simulation
from lsviz.narrative.results import Fit
from lsviz.plots.tree_diagram import map_overlay
from lsviz.settings.view import View
from lsviz.ui.session.session import Session
from tests.ui.test_pages import figures, run, upload, words  # noqa: F401

HEALTH = View.opening("example", "health")
EDGE = View(simulation=Simulation("edge", 400, 0.5))
VIEWS = {
    "odds": (replace(HEALTH, x=("age",), y="died_by_1992").with_options(knots=[45]), "excess deviance"),
    "quantile": (View(simulation=Simulation(n=300)).with_options(quantile=0.9, knots=[0.3]), "excess check loss"),
    "rate": (View.opening("example", "traffic").with_options(n_knots=2), "excess deviance"),
    "cycle": (View.opening("example", "elnino").with_options(knots=[2, 4, 7, 10]), "IMSE than even knots"),
    "tree on dates": (upload("day", "gappy", tree="auto"), "the best grid"),
    "tree on a line": (upload("gappy", tree=Tree().cut(0, 0, 5)), "2 cells"),
    "pinned grid": (
        EDGE.with_pin(Options(n_knots=1)).with_options(tree="auto"),
        "lower held-out error than the pinned",
    ),
    "five covariates": (replace(HEALTH, x=("age", "weight_kg", "height_cm", "cholesterol", "school_years")), "cell"),
}


def tune(view, drawn=None):
    return run(replace(view, address="tune"), "2_Tune.py", drawn)


@pytest.mark.parametrize("name", VIEWS)
def test_the_verdict_names_its_measure(name):
    view, expected = VIEWS[name]
    shown = words(tune(view.with_page("hint", "True")))
    assert "lsviz-error" not in shown
    assert expected in shown
    assert ("check loss than a flat line" if view.options.quantile else "Held-out RMSE") in shown


def test_a_tree_turns_splitting_on_and_has_seen_y_once_that_is_off():
    app = tune(EDGE.with_options(tree="auto"))
    session = app.session_state["session"]
    assert (session.view.split, session.fit.n, session.knots_saw_y) == (True, 200, False)
    after = app.toggle(key="split").set_value(False).run().session_state["session"]
    assert (after.fit.tree, after.fit.n, after.knots_saw_y) == (session.fit.tree, 400, True)


def test_each_cell_is_shaded_by_its_own_error(figures):  # noqa: F811
    tree = Tree().cut(0, 1, 0.3).cut(1, 0, 0.7)  # the last cell but one straddles the edge at x1 = 0.43
    tune(EDGE.with_options(tree=tree, order=1).with_page("shade", "bias2"), figures)
    shades = json.loads(figures[0])["data"][0]
    table = EDGE.simulation.draw()
    low, left = table.x2 < 0.3, table.x1 < 0.7
    assert np.array(shades["customdata"])[..., 0].tolist() == [[low.sum()] * 2, [sum(~low & left), sum(~low & ~left)]]
    assert shades["z"][1][0] > 0.9 * np.sum(shades["z"])


def test_a_map_has_the_cells_and_cuts_of_its_own_plane():
    tree = Tree().cut(0, 2, 0.5).cut(0, 0, 0.4).cut(2, 1, 0.6).cut(3, 0, 0.2)
    sample = Session(View(simulation=Simulation("model7", 300)), None).whole.sample
    fit = Fit(sample, Options(tree=tree, order=1, support=[[0, 1]] * 3))
    below, above = (map_overlay(fit, (1, 0), [0.5, 0.5, x3], editable=True) for x3 in (0.49, 0.5))
    assert [region["box"] for region in below["regions"]] == [[[0, 1], [0, 0.4]], [[0, 1], [0.4, 1]]]
    assert [region["cells"] for region in above["regions"]] == [[2, 2], [3, 3], [4, 4]]
    lines = [(cut["axis"], cut["at"], cut["reach"], cut["cells"]) for cut in above["cuts"]]
    assert lines == [(0, 0.6, [0, 1], [2, 4]), (1, 0.2, [0.6, 1], [3, 4])]
