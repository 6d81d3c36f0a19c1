import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lsviz
from lsviz.data.simulated import Simulation
from lsviz.plots.curve import captions, curve_figure
from lsviz.plots.section import section
from lsviz.plots.theme import to_json
from lsviz.plots.tuning import basis_panel, residual_panel

TABLE = Simulation("groups", 400).draw()


def trace(figure, name):
    return next(trace for trace in json.loads(to_json(figure))["data"] if trace["name"] == name)


def test_plot_gives_a_valid_plotly_figure_for_every_result():
    fit, surface = lsviz.fit(TABLE.x, TABLE.y), Simulation("model4", 300).draw()
    assert_allclose(next(fit.plot().select_traces({"name": "Fit"})).y, fit.predict().estimate)
    assert lsviz.fit(surface[["x1", "x2"]], surface.y).plot().data[0].type == "contour"
    assert lsviz.contrast(TABLE.x, TABLE.y, TABLE.group, [-1, 1]).plot().layout.yaxis.title.text == "B − A, in y"


def test_lines_and_fills_break_at_jumps():
    figure = curve_figure(lsviz.fit(TABLE.x, TABLE.y, basis="piecewise", n_knots=3))
    assert trace(figure, "Fit")["y"].count(None) == 3
    assert trace(figure, "95% band")["y"].count(None) == 4


def test_the_y_range_follows_the_data_and_not_a_flaring_band():
    fit = lsviz.fit(TABLE.x, TABLE.y, order=4, n_knots=20, support=[-0.03, 1])
    assert fit.predict().band_upper.max() > 3 * TABLE.y.max()
    assert curve_figure(fit)["layout"]["yaxis"]["range"][1] < 1.2 * TABLE.y.max()


def test_a_large_sample_opens_on_binned_means_and_its_points_say_they_are_thinned():
    table = Simulation(n=100_000).draw()
    fit = lsviz.fit(table.x, table.y, n_knots=5)
    assert [t["name"] for t in curve_figure(fit)["data"]] == ["95% band", "Binned means", "Fit", "Values"]
    points = curve_figure(fit, layers=["points", "fit"])
    assert len(trace(points, "Data")["x"]) == 2000
    assert "a random 2,000 of the 100,000 rows" in captions(points)
    assert len(to_json(points)) < 200_000


def test_a_time_of_day_is_drawn_as_a_clock_reads():
    figure = curve_figure(lsviz.fit(pd.to_timedelta(np.linspace(6, 22, 400), "h"), TABLE.y))
    assert figure["layout"]["xaxis"]["ticktext"][0] == "6:00"
    assert "9:30" in trace(figure, "Values")["text"]


def test_dates_are_drawn_in_their_own_time_zone():
    times = pd.date_range("2021-06-01 09:00", periods=400, freq="min", tz="Asia/Tokyo")
    assert trace(curve_figure(lsviz.fit(times, TABLE.y)), "Fit")["x"][0].startswith("2021-06-01T09:00")


@pytest.mark.parametrize("options", [{}, {"basis": "piecewise", "deriv": 1}])
def test_the_weighted_pieces_add_up_to_the_fit(options):
    fit = lsviz.fit(TABLE.x * 10, TABLE.y + 50, n_knots=3, **options)
    pieces = pd.concat(
        [pd.Series(t["y"], t["x"]).groupby(level=0).first() for t in basis_panel(fit, section(fit), True)[1]]
    )
    assert_allclose(pieces.groupby(level=0).sum(), fit.predict().estimate)


def test_residuals_are_y_less_the_fit():
    fit, rows = lsviz.fit(TABLE.x, TABLE.y), TABLE.sort_values("x")
    assert_allclose(residual_panel(fit)[1][0]["y"], rows.y - np.array(fit.predict(rows.x).estimate), atol=1e-10)
