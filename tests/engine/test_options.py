"""Options are checked once, and a bad one names itself."""

import numpy as np
import pytest

import lsviz
from tests.engine.samples import noisy_wave


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nknots": 3}, "Did you mean n_knots"),
        ({"zzz": 3}, "The options are basis"),
        ({"basis": "fourier"}, "basis can't be 'fourier'. Use 'spline', 'piecewise' or 'wavelet'"),
        ({"vce": None}, "vce can't be None"),
        ({"order": 0}, "order must be a whole number from 1 to 20, not 0"),
        ({"order": 2.5}, "order must be a whole number"),
        ({"order": True}, "order must be a whole number"),
        ({"n_knots": -1}, "n_knots must be a whole number of at least 0"),
        ({"n_knots": np.inf}, "n_knots must be a whole number"),
        ({"n_knots": np.float64("inf")}, "n_knots must be a whole number"),
        ({"n_knots": "3"}, "n_knots must be a whole number"),
        ({"n_knots": []}, "n_knots is an empty list"),
        ({"n_knots": (2, 3)}, "n_knots is given for 2"),
        ({"n_knots": 500}, "Too few rows: 400 for 502 basis functions"),
        ({"n_knots": 3, "knots": [0.5]}, "Give only one"),
        ({"knots": 0.5}, "knots must be a list"),
        ({"knots": [0.5, np.nan]}, "missing or infinite"),
        ({"knots": [0.5, 7]}, "knot at 7 is outside the range"),
        ({"knots": ["a"]}, "knots holds text"),
        ({"support": [1, 0]}, "low below high"),
        ({"support": [5, 6]}, "No rows lie inside"),
        ({"support": [5, 1e20]}, "No rows lie inside"),
        ({"support": [-1e90, 1e90]}, "too wide"),
        ({"resolution": 3}, "Only wavelets"),
        ({"bias_n_knots": 3}, "Only correction='plug_in'"),
        ({"order": 2, "deriv": 2}, "Use order 3 or more"),
        ({"deriv": 60}, "too high"),
        ({"order": 3, "bias_order": 3}, "bias_order must be above"),
        ({"smoothness": 1}, "smoothness can be at most 0"),
        ({"basis": "piecewise", "smoothness": 0}, "Only splines"),
        ({"level": 95}, "such as 0.95"),
        ({"level": np.nan}, "level must lie"),
        ({"draws": 10}, "draws must be"),
        ({"seed": -1}, "seed must be"),
        ({"projection": "no"}, "True or False"),
    ],
)
def test_a_bad_option_names_the_cause(options, message):
    with pytest.raises(lsviz.InputError, match=message):
        lsviz.fit(*noisy_wave(), **options)


def test_equal_settings_are_one_cache_key():
    first = lsviz.Options(knots=np.array([1, 2]), deriv=[1], order=np.int64(3))
    assert len({first, lsviz.Options(knots=[[1.0, 2.0]], deriv=1, order=3.0)}) == 1
    assert lsviz.Options(**first.changed()) == first


@pytest.mark.parametrize(("deriv", "order"), [(0, 2), (1, 3), (2, 4)])
def test_the_order_follows_the_derivative(deriv, order):
    assert lsviz.fit(*noisy_wave(), deriv=deriv).order == order


def test_another_level_gives_the_same_band_as_a_new_fit():
    x, y = noisy_wave()
    assert lsviz.fit(x, y).at_level(0.8).predict().equals(lsviz.fit(x, y, level=0.8).predict())
