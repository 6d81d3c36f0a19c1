"""The detector finds clusters and series, and stays quiet on independent rows."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special

from lsviz.engine.results.dependence import Suspects, could_be_time, serial_correlation


def unrelated(rng, n):
    """Ten columns that could be clusters or times, and aren't."""
    return pd.DataFrame(
        {
            "region": rng.integers(10, size=n).astype(str),
            "site": rng.integers(50, size=n),
            "pair": rng.permutation(n) // 2,
            "firm": rng.zipf(1.6, n) % 200,
            "children": rng.poisson(4, n),
            "town": rng.integers(n // 5, size=n).astype(str),
            "age": rng.integers(18, 80, n),
            "date": pd.Timestamp("2020") + pd.to_timedelta(rng.permutation(n), "D"),
            "year": rng.integers(1960, 2020, n),
            "week": rng.integers(52, size=n),
        }
    )


def residuals(x, y, degree=5):
    return y - np.polynomial.Legendre.fit(x, y, degree)(x)


def found(table, x, y, degree=5):
    resemblances = Suspects(table.assign(x=x), ["x"]).resemblances(1.0 * x[None], residuals(x, y, degree))
    return resemblances[0] if resemblances else None


NOISES = {
    "normal": lambda rng, x: np.sin(5 * x) + rng.normal(size=len(x)),
    "skewed and growing": lambda rng, x: np.exp(2 * x) * rng.lognormal(0, 1.3, len(x)),
    "rare events": lambda rng, x: 1.0 * (rng.random(len(x)) < 0.06 * x),
}


@pytest.mark.parametrize("noise", NOISES)
def test_ten_unrelated_columns_raise_under_five_percent_false_alarms(noise):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(200):
        x = rng.random(400)
        alarms += found(unrelated(rng, 400), x, NOISES[noise](rng, x)) is not None
    assert alarms < 0.05 * 200


def test_schools_are_found_among_unrelated_columns():
    rng, school, correlations = np.random.default_rng(0), np.repeat(np.arange(50), 20), []
    for _ in range(10):
        x = special.ndtr(0.7 * rng.normal(size=50)[school] + 0.7 * rng.normal(size=1000))
        y = np.sin(5 * x) + 0.3**0.5 * rng.normal(size=50)[school] + 0.7**0.5 * rng.normal(size=1000)
        role, column, correlation = found(unrelated(rng, 1000).assign(school=school), x, y)
        assert (role, column) == ("cluster", "school")
        correlations.append(correlation)
    assert np.mean(correlations) == pytest.approx(0.3, abs=0.06)


def test_a_series_is_put_down_to_time_and_not_to_its_months():
    rng = np.random.default_rng(0)
    date, x = pd.date_range("2020", periods=600), rng.random(600)
    y = x + signal.lfilter([1], [1, -0.7], rng.normal(size=600))
    table = pd.DataFrame({"block": np.arange(600) // 10, "date": date}).sample(frac=1, random_state=0)
    assert found(table, x[table.index], y[table.index])[:2] == ("time", "date")


def test_a_stiff_fit_and_a_left_out_measurement_are_not_dependence():
    rng = np.random.default_rng(0)
    age, schooling = rng.integers(18, 80, 5000), rng.integers(6, 20, 5000)
    y = 2 * np.sin(age / 10) + 0.2 * schooling + rng.normal(size=5000)
    table = pd.DataFrame({"age band": (age // 5).astype(str), "year born": 2020 - age, "schooling": schooling})
    assert found(table, age, y, degree=1) is None
    assert not could_be_time("age", 1.0 * age, is_date=False)
    assert serial_correlation("year", 1.0 * age, residuals(age, y, 1), 2) is None


@pytest.mark.parametrize("mean", [lambda u: np.sin(5 * u), lambda u: 2.0 * (u > 0.43)])
def test_along_a_series_only_correlated_noise_counts(mean):
    rng, step = np.random.default_rng(0), np.arange(400.0)

    def alarms(persistence):
        noises = 0.4 * signal.lfilter([1], [1, -persistence], rng.normal(size=(40, 400)))
        fits = (residuals(step, mean(step / 400) + noise, 1) for noise in noises)
        return sum(serial_correlation("step", step, left, 2) is not None for left in fits)

    assert alarms(0) <= 1
    assert alarms(0.5) == 40


def test_the_quoted_correlation_is_that_of_the_residuals():
    rng, step = np.random.default_rng(0), np.arange(500.0)
    left = signal.lfilter([1], [1, -0.97], rng.normal(size=500)) + 0.5 * rng.normal(size=500)
    assert serial_correlation("step", step, left, 4).correlation == pytest.approx(pd.Series(left).autocorr())


def test_only_columns_that_look_like_units_can_be_clusters():
    rng, index = np.random.default_rng(0), np.arange(1200)
    units = {
        "town": rng.integers(40, size=1200).astype(str),
        "schoolid": rng.choice(rng.integers(9999, size=40), 1200),
        "g": rng.integers(40, size=1200),
        "in runs": np.sort(rng.choice(rng.integers(9999, size=40), 1200)),
        "balanced": 7 * (index % 40) + 100,
    }
    measurements = {
        "Garage.Area": 24 * rng.poisson(20, 1200),
        "age": rng.integers(21, 70, 1200),
        "visits": rng.poisson(6, 1200),
        "school size": rng.choice(rng.integers(200, 900, 40), 1200),
        "MS.SubClass": rng.integers(16, size=1200).astype(str),
    }
    assert list(Suspects(pd.DataFrame(units | measurements)).clusters) == list(units)
