from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lsviz import InputError, Options, Simulation
from lsviz.settings.variables import Columns, columns_of
from lsviz.settings.view import View


@pytest.mark.parametrize(
    ("before", "change", "after"),
    [
        (
            {"deriv": 1, "correction": "plug_in", "placement": "quantile", "order": 6},
            {"basis": "wavelet"},
            {"basis": "wavelet"},
        ),
        ({"basis": "wavelet", "resolution": 4}, {"basis": "spline"}, {}),
        ({"order": 2, "n_knots": 3}, {"deriv": 2}, {"deriv": 2, "n_knots": 3}),
        ({"order": 4, "smoothness": 1, "bias_order": 6}, {"order": 2}, {"order": 2, "bias_order": 6}),
        ({"bias_order": 4}, {"order": 4}, {"order": 4}),
        ({"knots": [0.5]}, {"n_knots": 4}, {"n_knots": 4}),
        ({"correction": "plug_in", "bias_n_knots": 2}, {"correction": "none"}, {"correction": "none"}),
    ],
)
def test_a_change_drops_the_options_that_clash_with_it(before, change, after):
    assert View(options=Options(**before)).with_options(**change).options == Options(**after)


def test_logs_leave_dates_alone_and_count_what_they_lose():
    table = pd.DataFrame({"day": pd.date_range("2020", periods=3), "size": [1.0, 0.0, np.e]})
    x, y, notes = Columns(("day",), "size", log_x=True, log_y=True).take(table)
    assert x.day.equals(table.day)
    np.testing.assert_allclose(y, [0, np.nan, 1])
    assert y.name == "log(size)"
    assert "in 1 row" in notes[0]
    with pytest.raises(InputError, match="no positive values"):
        Columns(("day",), "size", log_y=True).take(table.assign(size=-1))


def test_a_mixed_derivative_keeps_what_its_default_order_allows():
    view = View(simulation=Simulation("model4")).with_options(deriv=(1, 1), bias_order=4, smoothness=1)
    assert view.with_options(level=0.9).options == replace(view.options, level=0.9)
    assert view.with_options(deriv=(2, 0)).options.bias_order is None


def test_balanced_knots_come_back_after_wavelets():
    wavelet = View.opening("upload").with_options(basis="wavelet")
    assert not wavelet.smoothing
    assert wavelet.with_options(basis="spline") == View.opening("upload")


def test_default_columns_are_never_picked_twice_or_swapped_in_silently():
    table = pd.DataFrame({"x": [0.1, 0.5, 0.2], "y": [1.5, 2.5, 0.5]})
    assert columns_of(View(source="upload", y="x"), table) == Columns(("y",), "x")
    with pytest.raises(InputError, match="named gone"):
        columns_of(View(source="upload", x=("gone",), y="x"), table)
