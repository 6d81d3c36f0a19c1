"""Round values of x, and the difference between two points."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lsviz
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.round_values import rounded

RNG = np.random.default_rng(0)


def table_x(x):
    return lsviz.fit(x, RNG.standard_normal(len(x)), n_knots=1).table().iloc[:, 0]


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        (np.linspace(0.003, 0.998, 200), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]),
        (np.linspace(-0.3, 0.3, 200), [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]),
        (np.arange(18, 66), [20, 25, 30, 35, 40, 45, 50, 55, 60, 65]),
        (np.tile(np.arange(1952, 2008, 5), 5), list(range(1952, 2008, 5))),
        (np.tile(np.arange(1, 42, 2), 5), list(range(1, 42, 4))),
        (np.tile([0, 0.125, 0.5, 2, 8], 20), [0, 0.125, 0.5, 2, 8]),
        (np.arange(10_007, 98_000, 13), list(range(20_000, 100_000, 10_000))),
        (np.arange(1952, 2008, 5), list(range(1952, 2008, 5))),
        (np.random.default_rng(1).integers(10_001, 99_000, 300), list(range(20_000, 100_000, 10_000))),
        (np.r_[np.linspace(0.5, 9.5, 200), 5000], list(range(1, 10))),
    ],
)
def test_round_numbers(x, expected):
    assert table_x(x).tolist() == expected


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
@pytest.mark.parametrize(
    ("step", "usual"),
    [("30D", "10YS"), ("D", "2MS"), ("h", "2D"), ("s", "min")],
)
def test_round_dates(step, usual, zone):
    x = pd.Series(pd.date_range("1961-02-04", periods=1000 if step == "30D" else 500, freq=step, tz=zone))
    found = pd.DatetimeIndex(table_x(x)).tz_localize(None).round("ms")
    assert 5 <= len(found) <= 12
    assert found.equals(pd.date_range(found[0], periods=len(found), freq=usual))
    assert found[0] == found[0].normalize()


def test_round_durations():
    found = table_x(pd.Series(pd.to_timedelta(np.linspace(100, 30_000, 100), "s")))
    assert found.tolist() == [pd.Timedelta(hours=hour) for hour in range(1, 9)]
    found = table_x(pd.Series(pd.to_timedelta(np.linspace(100, 100_000, 100), "s")))
    assert found.tolist() == [pd.Timedelta(hours=hour) for hour in range(3, 28, 3)]


def test_the_table_stays_with_the_rows_in_a_wider_support():
    assert lsviz.fit(np.arange(11, 30), np.arange(19) % 3, support=[0, 90], n_knots=0).table().x.between(11, 29).all()


def test_a_sentence_keeps_the_digits_of_a_large_x():
    result = lsviz.fit(1e12 + np.linspace(0, 1, 50), np.arange(50) % 3, n_knots=0)
    assert str(result.difference(1e12 + 0.25, 1e12 + 0.5)).startswith("From x = 1000000000000.25 to x = 1")


def test_a_sentence_quotes_no_estimate_outside_its_interval():
    x = np.linspace(0, 1, 500)
    found = lsviz.fit(x, x**2 + 0.01 * np.sin(99 * x), n_knots=0).difference(0, 0.5)
    assert found.estimate > found.ci_upper
    assert_allclose(found.corrected, 0.25, atol=0.005)
    assert f"is {found.corrected:.4f} (95% interval" in str(found)


def test_rounding_in_each_direction():
    values = np.array([0.3, 0.31, -0.26])
    assert rounded(Axis("x"), values, 0.5).tolist() == [0.3, 0.3, -0.3]
    assert rounded(Axis("x"), values, 0.5, "up").tolist() == [0.3, 0.4, -0.2]
    assert rounded(Axis("x"), values, 0.5, "down").tolist() == [0.3, 0.3, -0.3]
    day = Axis("day", "date")
    assert day.show(rounded(day, day.read(["2021-01-31"]), 40, "up")[0]) == "2021-02-01"


def test_a_difference_is_the_regressions_own():
    x = RNG.random(200)
    y = x**2 + x * RNG.standard_normal(200)
    found = lsviz.fit(x, y, n_knots=0, vce="hc0", small_sample=False).difference(0.2, 0.9)
    expected = []
    for terms in (2, 3):
        solve, gap = np.linalg.pinv(np.vander(x, terms)), np.diff(np.vander([0.2, 0.9], terms), axis=0)[0]
        residuals = y - np.vander(x, terms) @ solve @ y
        expected += [gap @ solve @ y, np.linalg.norm(gap @ solve * residuals)]
    assert_allclose([found.estimate, found.se, found.corrected, found.robust_se], expected)
    assert_allclose([found.ci_lower, found.ci_upper], stats.norm.interval(0.95, *expected[2:]))
    assert_allclose(found.p_value, 2 * stats.norm.sf(abs(expected[2]) / expected[3]), rtol=1e-5)
    assert str(found).startswith(f"From x = 0.2 to x = 0.9, the change in y is {expected[2]:.2f} (95% interval ")


def test_a_difference_of_shares_may_be_negative():
    x = RNG.random(2000)
    found = lsviz.fit(x, RNG.random(2000) > x).difference(0.2, 0.8)
    assert found.ci_lower < -0.6 < found.ci_upper < -0.4


def test_a_difference_needs_two_points_in_range():
    result = lsviz.fit(pd.DataFrame(RNG.random((500, 2)), columns=["a", "b"]), RNG.random(500))
    assert result.difference([0.5, 0.5], [0.5, 0.5]).p_value == 1
    with pytest.raises(lsviz.InputError, match="b 2 is outside the fitted range"):
        result.difference([0.5, 0.5], [0.5, 2])
    with pytest.raises(lsviz.InputError, match="missing value"):
        result.difference([0.5, 0.5], [0.5, np.nan])


def test_a_contrasts_table_holds_each_group():
    x, y, group = RNG.random(400), RNG.random(400), np.repeat(["a", "b"], 200)
    table = lsviz.contrast(x, y, group, [-1, 1]).table([0.3, 0.6])
    assert_allclose(table["a: band_lower"], lsviz.fit(x[:200], y[:200]).predict([0.3, 0.6]).band_lower)
    assert_allclose(table["b: estimate"] - table["a: estimate"], table.estimate)
