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
