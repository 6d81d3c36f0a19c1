"""Cycles, breaks and other options where they meet groups, dates, weights, rounding and few values of x."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lsviz
from lsviz.errors import InputError

RNG = np.random.default_rng(0)
N = 400
X, NOISE, LATE = RNG.uniform(size=N), RNG.normal(size=N) / 10, np.arange(N) >= N // 2
DAYS = pd.Series(pd.date_range("2020-01-01", periods=N), name="day")


@pytest.mark.parametrize("knots", [{"n_knots": 4}, {"knots": [5, 11, 18]}])
@pytest.mark.parametrize("shift", [-24, 240])
def test_groups_share_one_cycle_whichever_turn_their_rows_are_in(knots, shift):
    hour, y = 24 * X, np.sin(2 * np.pi * X) * (1 + LATE) + NOISE
    moved = hour + shift * (LATE & (hour > 12))
    one, other = (lsviz.contrast(x, y, LATE, [-1, 1], period=24, **knots) for x in (hour, moved))
    assert_allclose(other.ends, [[0, 24]])
    assert_allclose(other.predict(), one.predict(), atol=1e-9)


def test_two_spells_of_dates_are_compared_over_a_whole_cycle():
    wave = np.sin(2 * np.pi * np.arange(N) / 30)
    gap = lsviz.contrast(DAYS, wave * LATE + NOISE, LATE, [-1, 1], period=pd.Timedelta(days=30), order=4, n_knots=5)
    assert np.ptp(gap.ends) == 30
    assert_allclose(gap.predict(DAYS).estimate, wave, atol=0.1)


def test_a_cycle_keeps_its_start_when_its_rows_are_fitted_again():
    problem = lsviz.fit(1 + np.arange(N) % 30, NOISE, period=24, n_knots=3).problem
    assert problem.with_options(deriv=1).ends.tolist() == problem.ends.tolist() == [[0, 24]]


@pytest.mark.parametrize("first", [0, 2030])
def test_decimal_years_are_twelve_months_on_their_own_side_of_a_jump(first):
    month = np.arange(N) % 12
    y, options = 3 * (month >= 5) * (12 - month) / 7 + NOISE, {"n_knots": 2, "placement": "even"}
    years = lsviz.fit(first + np.arange(N) / 12, y, period=1, jumps=[5 / 12], **options)
    months = lsviz.fit(month, y, period=12, jumps=[5], **options)
    assert years.sample.distinct == (12,)
    assert_allclose(years.fitted, months.fitted, atol=1e-8)


@pytest.mark.parametrize("day", ["2020-07-01", dt.date(2020, 7, 1), [pd.Timestamp("2020-07-01")]])
def test_a_break_at_a_bare_date_is_in_the_zone_of_x(day):
    zoned = DAYS.dt.tz_localize("Asia/Tokyo")
    fit = lsviz.fit(zoned, 3 * (DAYS >= "2020-07-01"), n_knots=1, outcome="continuous")
    for breaks in (fit.refit(jumps=day).breaks, lsviz.fit(zoned, 3 * (DAYS >= "2020-07-01"), jumps=day).breaks):
        assert breaks["at"][0] == pd.Timestamp("2020-07-01", tz="Asia/Tokyo")
        assert breaks.corrected[0] == pytest.approx(3)


def test_a_contrast_has_the_difference_of_its_groups_breaks():
    y = (X >= 0.5) * (1 + 2 * LATE) + np.maximum(X - 0.3, 0) * LATE + NOISE
    gap = lsviz.contrast(X, y, LATE, [-1, 1], jumps=[0.5], kinks=[0.3], n_knots=0)
    early, late = (fit.breaks for fit in gap.fits.values())
    assert_allclose(gap.breaks.corrected, late.corrected - early.corrected)
    assert_allclose(gap.breaks.robust_se, np.hypot(late.robust_se, early.robust_se))


def test_a_kink_on_a_jump_has_its_own_row():
    breaks = lsviz.fit(X, (X >= 0.5) * (1 + 4 * (X - 0.5)), jumps=[0.5], kinks=[0.5], n_knots=0).breaks
    assert list(breaks.kind) == ["jump", "kink"]
    assert_allclose(breaks.corrected, [1, 4])


def test_a_jump_in_a_rate_is_also_given_as_a_ratio():
    breaks = lsviz.fit(X, np.where(X >= 0.5, 30, 10), family="poisson", jumps=[0.5], n_knots=0).breaks
    assert_allclose(breaks[["corrected", "ratio"]], [[np.log(3), 3]], rtol=1e-5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"jumps": [pd.Timestamp("1970-01-01 12:00")]}, "as numbers"),
        ({"period": np.timedelta64(7, "D")}, "no fixed length"),
        ({"preset": "recommended"}, "pass it to fit"),
        ({"controls": X}, "keeps the rows"),
        ({"jump": [0.5]}, "Did you mean jumps"),
    ],
)
def test_refit_names_what_it_cannot_take(changes, words):
    with pytest.raises(InputError, match=words):
        lsviz.fit(X, NOISE, n_knots=1).refit(**changes)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (7, {"period": 7}),
        (2, {"period": 2}),
        (3, {"any_count": [0, 1]}),
        (2, {"rule": "dpi"}),
        (2, {"n_knots": 0}),
        (3, {"n_knots": 1}),
        (3, {"knots": [1]}),
    ],
)
def test_a_fit_on_few_values_follows_their_means(values, options):
    x = np.arange(N) % values
    y = pd.Series(10 * (x % 4 == 1) + NOISE)
    shown = lsviz.fit(x, y, **options).predict()
    assert_allclose(shown.estimate, y.groupby(x).mean(), atol=1e-9)
    assert ((shown.band_lower < shown.estimate) & (shown.estimate < shown.band_upper)).all()


def test_a_weighted_quantile_explains_nothing_of_noise():
    assert abs(lsviz.fit(X, NOISE, quantile=0.5, sample_weight=np.exp(10 * NOISE), n_knots=0).cv_r2) < 0.05


def test_days_of_1975_are_not_taken_for_years_in_a_table():
    fit = lsviz.fit(pd.date_range("1974-06-01", periods=N), NOISE, n_knots=1)
    pd.testing.assert_frame_equal(fit.table(["1975-01-01"]), fit.predict(["1975-01-01"]))


def test_findings_name_only_the_weekdays_that_there_are():
    day = np.arange(N) % 7
    assert "from x = 6 to 0" in lsviz.fit(day, 5 * (day >= 5) + NOISE, period=7).findings[0].lower()
