"""Warnings appear when the band may mislead, and not otherwise."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import lsviz
from lsviz.data.simulated import Simulation
from tests.engine.samples import noisy_wave, noted, wave

TIMES = {
    "dates": pd.date_range("2020-01-01", periods=500),
    "weekdays": pd.bdate_range("2020-01-01", periods=500),
    "years": np.arange(1500, 2000),
}


def test_too_few_knots_by_hand_may_miss_a_feature():
    table = Simulation("model3").draw()
    few, enough = (lsviz.fit(table.x, table.y, n_knots=k) for k in (3, 14))
    assert (few.misses_feature, enough.misses_feature) == (True, False)
    assert noted(few, "may be missing a feature. Try more knots")
    assert not enough.notes


@pytest.mark.parametrize("rule", ["auto", "dpi"])
def test_a_rule_that_cannot_follow_a_jump_says_so(rule):
    table = Simulation("jump", 5000, 0.1).draw()
    assert noted(lsviz.fit(table.x, table.y, rule=rule), "may be missing a feature")


def test_no_correction_ignores_bias():
    assert noted(lsviz.fit(*noisy_wave(), correction="none"), "ignores bias")


def test_the_summary_states_independence():
    assert "Rows are taken as independent." in lsviz.fit(*noisy_wave()).summary()


def test_thin_cells_are_counted():
    x, y = noisy_wave()
    knots = np.sort(x)[[100, 103, 200]]
    assert noted(lsviz.fit(x, y, knots=knots), "Fewer than 5 rows in 1 of the 4 cells")


@pytest.mark.parametrize("n_knots", [None, 8])
@pytest.mark.parametrize("memory", [0.6, 0.9, 1.0])
@pytest.mark.parametrize("time", TIMES)
def test_correlated_noise_along_time_is_flagged(time, memory, n_knots):
    noise = lfilter([1], [1, -memory], np.random.default_rng(0).standard_normal(500))
    assert noted(
        lsviz.fit(TIMES[time], wave(np.arange(500) / 500) + noise, n_knots=n_knots, draws=100), "are correlated"
    )


@pytest.mark.parametrize("n", [40, 500])
@pytest.mark.parametrize("time", ["dates", "years"])
def test_independent_noise_along_time_raises_no_alarm(time, n):
    for noise in np.random.default_rng(0).standard_normal((15, n)):
        assert not noted(lsviz.fit(TIMES[time][:n], wave(np.arange(n) / n) + noise, draws=100), "are correlated")


@pytest.mark.parametrize("process", ["model1", "model2", "model3", "model4", "line"])
def test_clean_samples_have_no_notes(process):
    for seed in range(5):
        table = Simulation(process, seed=seed).draw()
        assert lsviz.fit(table.filter(like="x"), table.y, draws=100).notes == []


def doubts(result):
    return [note.doubt for note in result.notes if note.doubt]


@pytest.mark.parametrize("n", [20, 300])
@pytest.mark.parametrize("place", [0.5, 1.0])
def test_a_row_that_dominates_is_named_first(n, place):
    x, y = noisy_wave(n, sd=1)
    x[7], y[7] = place, 1e6 + 7
    note = lsviz.fit(x, y + 5).notes[0]
    assert (note.doubt, note.detail.rows.tolist()) == ("dominant_row", [7])
    assert f"y is 1,000,012 at x = {place:g}" in note


def test_heavy_tails_and_rare_events_seldom_dominate():
    rng = np.random.default_rng(0)
    draws = [rng.lognormal(size=200) for _ in range(20)] + [rng.standard_t(3, 200) for _ in range(20)]
    assert sum("dominant_row" in doubts(lsviz.fit(rng.random(200), y, n_knots=2, draws=100)) for y in draws) <= 2
    assert "dominant_row" not in doubts(lsviz.fit(rng.random(200), np.arange(200) == 3))


def test_a_long_tail_offers_logs():
    z, noise = np.random.default_rng(0).standard_normal((2, 1000))
    steep = lsviz.fit(np.exp(2 * z), 2 * z + noise, order=3).notes[0]
    assert (steep.doubt, steep.detail.along) == ("long_tail", 0)
    straight = lsviz.fit(np.exp(2 * z), np.exp(2 * z) + noise, order=3).notes
    assert [(note.doubt, note.offer) for note in straight if "lowest" in note] == [(None, "long_tail")]
    assert not lsviz.fit(2 * z, 2 * z + noise).notes


def test_a_few_far_rows_raise_no_doubt_but_a_gap_among_the_rows_does():
    engel = lsviz.EXAMPLES["engel"].load()
    assert not doubts(lsviz.fit(engel.income, engel.food_expenditure))
    x, y = noisy_wave()
    assert doubts(lsviz.fit(x + (x > 0.5), y, n_knots=0, order=4))[-1] == "wide_gap"


def test_more_knots_are_asked_for_only_where_they_predict_no_worse():
    table = Simulation("model3").draw()
    few = lsviz.fit(table.x, table.y, n_knots=3)
    assert few.refit(n_knots=few.notes[0].detail).cv_rmse < few.cv_rmse
    rng = np.random.default_rng(0)
    ring = np.exp(2j * np.pi * rng.random(600)) * (1 + 0.1 * rng.standard_normal(600))
    y = (ring.real > 0.2) + 0.05 * rng.standard_normal(600)
    crowded = lsviz.fit(np.c_[ring.real, ring.imag], y, order=3, n_knots=2)
    assert all(crowded.refit(n_knots=more).cv_rmse > crowded.cv_rmse for more in (4, 7))
    assert "misfit" in doubts(crowded)
    assert not noted(crowded, "Try more knots")


def test_a_straight_control_that_bends_is_named_until_it_may_curve():
    x, y = noisy_wave()
    z = pd.Series(x + np.random.default_rng(1).standard_normal(400), name="z")
    note = lsviz.fit(x, y + z**2, controls=z).notes[0]
    assert (note.doubt, note.detail) == ("bent_control", "z")
    curved = lsviz.fit(x, y + z**2, smooth_controls=z)
    assert not doubts(curved)
    assert "adjusted for a curve in z" in curved.description
    assert [axes.get_xlabel() for axes in curved.figure().axes] == ["x", "z"]
