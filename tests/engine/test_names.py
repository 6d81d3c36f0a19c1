"""Inputs that carry names are matched by name."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import lsviz
from tests.engine.samples import noisy_wave, noted, numbers

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame({"a": RNG.random(300), "b": RNG.random(300)})
FIT = lsviz.fit(FRAME, 5 * FRAME.a + RNG.standard_normal(300), n_knots=0, draws=100)
SWAPPED = {"b": [0.8], "other": [9.0], "a": [0.2]}


@pytest.mark.parametrize(
    "points",
    [pd.DataFrame(SWAPPED), pl.DataFrame(SWAPPED), pa.table(SWAPPED), SWAPPED, pd.Series({"b": 0.8, "a": 0.2})],
    ids=["pandas", "polars", "arrow", "dict", "series"],
)
def test_points_in_another_order(points):
    np.testing.assert_array_equal(numbers(FIT.predict(points)), numbers(FIT.predict([[0.2, 0.8]])))


def test_other_names_go_by_position_unless_they_contradict_it():
    expected = numbers(FIT.predict([[0.2, 0.8]]))
    np.testing.assert_array_equal(numbers(FIT.predict(pd.DataFrame({"u": [0.2], "v": [0.8]}))), expected)
    with pytest.raises(lsviz.InputError, match="but no a"):
        FIT.predict(pd.DataFrame({"b": [0.8], "A": [0.2]}))


def test_contrast_weights_by_name():
    x, y = noisy_wave()
    group = pd.Categorical(np.resize(["low", "high"], len(x)), ["low", "high"], ordered=True)
    for weights in (
        pd.Series({"low": -1, "high": 1}),
        {"low": -1, "high": 1},
        pl.DataFrame({"low": [-1], "high": [1]}),
    ):
        named = lsviz.contrast(x, y, group, weights, n_knots=3, draws=100)
        assert named.weights == {"high": 1, "low": -1} and not noted(named, "sorted")
    listed = lsviz.contrast(x, y, group, [1, -1], n_knots=3, draws=100)
    assert listed.weights == {"high": 1, "low": -1} and noted(listed, "sorted groups (high and low)")
    with pytest.raises(lsviz.InputError, match="no group 'hgih'"):
        lsviz.contrast(x, y, group, pd.Series({"low": -1, "hgih": 1}))
