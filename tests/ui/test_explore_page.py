"""What Explore draws and says, without a browser."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lsviz
from lsviz import Options
from lsviz.data.examples import EXAMPLES
from lsviz.data.simulated import Simulation
from lsviz.plots.curve import curve_figure
from lsviz.plots.profiler import profiler_figure
from lsviz.plots.surface import map_figure, middle, opening_point
from lsviz.plots.theme import to_json
from lsviz.settings.view import View
from lsviz.ui.panels import ghosts, imse_panel
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import chart, frames, sliders
from lsviz.ui.widgets.positions import read_positions
from tests.ui.test_pages import run, words


def traces(figure):
    return {trace.get("name"): trace for trace in json.loads(to_json(figure))["data"]}


@pytest.mark.parametrize(("process", "n_knots"), [("model3", 0), ("model3", 70), ("jump", 8)])
def test_the_imse_chart_holds_both_curves_and_the_count_in_use(process, n_knots):
    figure = imse_panel.figure(Session(View(simulation=Simulation(process), options=Options(n_knots=n_knots)), None))
    drawn, (low, high) = traces(figure), 10 ** np.array(figure["layout"]["yaxis"]["range"])
    assert drawn["In use"]["x"] == [n_knots]
    assert n_knots <= max(drawn["IMSE"]["x"]) <= figure["layout"]["xaxis"]["range"][1]
    for name in ("IMSE", "True IMSE", "In use"):
        assert low <= min(drawn[name]["y"]) <= max(drawn[name]["y"]) <= high


def test_ghosts_are_fits_to_other_samples_with_the_same_knots():
    session = Session(View(simulation=Simulation(n=300, seed=4)), None)
    fit = session.fit
    drawn = traces(ghosts.with_ghosts(curve_figure(fit), session))["Other samples"]
    x, y = (np.array(drawn[name], dtype=float) for name in "xy")
    first = slice(np.argmax(np.isnan(x)))
    table = Simulation(n=300, seed=5).draw()
    other = lsviz.fit(table.x, table.y, knots=fit.knots, support=fit.ends[0].tolist())
    assert_allclose(y[first], other.predict(x[first]).estimate, atol=1e-9)
    assert np.isnan(x).sum() >= 14


def test_the_profiler_opens_where_no_slice_of_the_truth_is_flat():
    session = Session(View(simulation=Simulation("model6", 300), options=Options(n_knots=0)), None)
    held = np.array(opening_point(session.fit, session.truth))
    for axis in range(3):
        points = np.tile(held[:, None], 20)
        points[axis] = np.linspace(0, 1, 20)
        assert np.ptp(session.truth(points, (0, 0, 0))) > 0.4


def test_a_wild_corner_sets_neither_the_colours_nor_the_slices_range():
    table = EXAMPLES["penguins"].load()
    fit = lsviz.fit(table[["flipper_length_mm", "bill_length_mm"]], table.body_mass_g, n_knots=5, placement="balanced")
    drawn = map_figure(fit, (0, 1), middle(fit))["data"][0]
    slices = profiler_figure(fit, middle(fit), ["", ""], ["fit", "band"])
    for low, high in ((drawn["zmin"], drawn["zmax"]), slices["layout"]["yaxis"]["range"]):
        assert 2000 < low < high < 7000  # the birds weigh 2,700 to 6,300 g


def test_the_band_is_not_promised_when_a_note_denies_it():
    promise = "holds the whole true curve in 95% of samples"
    assert promise in words(run(View(simulation=Simulation(n=200))))
    assert promise not in words(run(View(simulation=Simulation(n=200), options=Options(correction="none"))))


def test_costly_stops_have_no_frames(monkeypatch):
    shown = []
    monkeypatch.setattr(sliders, "draw", lambda own, *_, **__: shown.append(own[-1]))
    run(View(simulation=Simulation(n=200)))
    monkeypatch.setattr(frames, "MOST_SECONDS", 0)
    assert "lsviz-headline" in words(run(View(simulation=Simulation(n=200))))
    assert all(shown[0].frames)
    assert not any(shown[1].frames)


def test_a_move_keeps_the_knots_frames_and_replaces_the_orders(monkeypatch):
    shown = []
    monkeypatch.setattr(sliders, "draw", lambda own, *_, **__: shown.append([set(each.frames) for each in own]))
    for n_knots in (3, 4):
        run(View(simulation=Simulation(n=200), options=Options(n_knots=n_knots)))
    (orders, knots), (orders_after, knots_after) = shown
    assert knots == knots_after
    assert not orders & orders_after


def test_a_thousands_mark_is_not_read_as_two_positions():
    axis, known = lsviz.fit(np.arange(50.0), np.sin(np.arange(50.0))).axes[0], np.array([0.0, 3000.0])
    with pytest.raises(lsviz.InputError, match="1,500 one value or two"):
        read_positions(axis, "500, 1,500, 2000", known)
    assert read_positions(axis, "0,100, 1.5,200, 3,4", known) == [0, 100, 1.5, 200, 3, 4]


def test_with_smooth_on_a_count_set_by_hand_draws_both_fits_and_both_errors(monkeypatch):
    figures = []
    monkeypatch.setattr(chart, "to_json", lambda figure: figures.append(to_json(figure)) or figures[-1])
    view, table = View().with_example("engel").with_options(n_knots=8), EXAMPLES["engel"].load()
    app = run(view)
    curve, error = ({trace["name"]: trace for trace in json.loads(figure)["data"]} for figure in figures)
    for name, penalty in (("Fit", "auto"), ("Unsmoothed", None)):
        x, y = (np.array(curve[name][field], dtype=float) for field in "xy")
        fit = lsviz.fit(table.income, table.food_expenditure, preset="recommended", n_knots=8, penalty=penalty)
        assert_allclose(y[x < 2800], fit.predict(x[x < 2800]).estimate)
    assert error["In use"]["y"][0] == pytest.approx(error["Smoothed"]["y"][8])
    assert error["Smoothed"]["y"][8] < error["Unsmoothed"]["y"][8]
    figures.clear()
    app.toggle(key="smooth").set_value(False).run()
    assert "Unsmoothed" not in "".join(figures)
