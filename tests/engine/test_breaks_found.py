"""Finding jumps and heaps, and choosing knots around them."""

import numpy as np
import pandas as pd
import pytest

import lsviz
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.selection.contest import Contest
from lsviz.engine.selection.profile import ImseProfile


def wave(n=1000, sd=0.5):
    rng = np.random.default_rng(0)
    x = rng.random(n)
    return x, np.sin(7 * x) + sd * rng.standard_normal(n)


def test_a_steps_gain_is_that_of_a_regression_with_it():
    x, y = wave(120)
    contest = Contest(make_sample(x, y, sample_weight=1 + np.arange(120) % 3))
    entrant = contest.entrants[4]
    sizes, gains = contest.steps(entrant)
    for after in (10, 60, 100):
        design = np.c_[entrant.basis, contest.root * (np.arange(120) > after)]
        beta, (squares,), *_ = np.linalg.lstsq(design, contest.root * contest.means, rcond=None)
        assert (sizes[after], gains[after]) == pytest.approx((beta[-1], np.sum(entrant.residuals**2) - squares))


@pytest.mark.parametrize("n", [1000, 20_000])
def test_a_jump_is_found_at_its_round_place_and_a_steep_rise_is_not(n):
    x, y = wave(n, sd=0.2)
    assert lsviz.find_jump(x, y + (x >= 0.37)) == 0.37
    assert lsviz.find_jump(x, y + np.tanh((x - 0.37) / 0.02)) is None
    assert lsviz.find_jump(x, y + 2 * np.exp(-(((x - 0.37) / 0.02) ** 2))) is None


def test_another_jump_is_found_beside_a_known_one_and_dates_stay_dates():
    x, y = wave(sd=0.2)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.argsort(np.argsort(x)) // 3, "D")
    y += 3 * (days >= "2020-03-15") + (days >= "2020-09-01")
    assert lsviz.find_jump(days, y) == pd.Timestamp("2020-03-15")
    assert lsviz.find_jump(days, y, jumps=["2020-03-15"]) == pd.Timestamp("2020-09-01")


def test_the_design_explains_away_a_jump():
    x, y = wave()
    cluster = (x * 25).astype(int)
    shifted = y + np.random.default_rng(1).standard_normal(25)[cluster]
    assert lsviz.find_jump(x, shifted) is not None
    assert lsviz.find_jump(x, shifted, cluster=cluster) is None
    z = (x > 0.5) + np.random.default_rng(2).standard_normal(1000) / 4
    assert lsviz.find_jump(x, y + 2 * z) == pytest.approx(0.5, abs=0.005)
    assert lsviz.find_jump(x, y + 2 * z, controls=z) is None


@pytest.mark.parametrize("y", [np.zeros(50), np.arange(50.0) ** 2, np.arange(50) == 20])
def test_no_jump_without_noise_or_in_one_stray_row(y):
    assert lsviz.find_jump(np.arange(50), y) is None
    assert lsviz.find_jump(np.arange(50) % 3, y) is None


def test_knots_go_among_the_rows_outside_a_heap():
    x, y = wave(2000)
    others = np.arange(2000) % 10 == 0
    x, y = x * others, y - np.sin(7 * x) * ~others
    result = lsviz.fit(x, y, n_knots=4)
    np.testing.assert_allclose(result.knots, np.quantile(x[others], [0.2, 0.4, 0.6, 0.8]))
    assert lsviz.fit(x, y).n_knots == lsviz.fit(x[others], y[others]).n_knots
    assert [note.offer for note in result.notes if "heap" in (note.doubt, note.offer)] == ["heap"]


@pytest.mark.parametrize("at", [0, 20, 40])
def test_a_heap_that_differs_is_noted_and_fitted_apart(at):
    x, y = wave(2000)
    dose = np.where(np.arange(2000) % 3, at, (41 * x).astype(int))
    y += np.sin(dose / 15) - np.sin(7 * x) + (dose == at)
    result = lsviz.fit(dose, y, preset="recommended", draws=100)
    (note,) = (note for note in result.notes if note.doubt == "heap")
    apart = result.refit(jumps=note.detail.jumps)
    assert apart.predict([at]).corrected[0] == pytest.approx(y[dose == at].mean())
    assert not any(note.doubt for note in apart.notes)


def test_each_side_of_a_jump_gets_the_knots_that_it_needs():
    x, y = wave(3000, sd=0.2)
    y += np.where(x < 0.5, 0, 3 + np.sin(40 * x)) - np.sin(7 * x)
    result = lsviz.fit(x, y, jumps=[0.5], draws=100)
    assert np.sum(result.knots > 0.5) >= max(15, 3 * np.sum(result.knots < 0.5))
    assert lsviz.select_knots(x, y, jumps=[0.5]).n_knots == result.n_knots
    by_hand = lsviz.fit(x, y, jumps=[0.25], n_knots=6, support=[0, 1], draws=100)
    np.testing.assert_allclose(by_hand.knots, [0.125, 0.375, 0.5, 0.625, 0.75, 0.875])


def test_the_error_curve_and_suggestions_respect_a_jump():
    x, y = wave(sd=0.2)
    y += 2 * (x >= 0.6) + 8 * np.abs(x - 0.2) - np.sin(7 * x)
    assert lsviz.suggest_knots(x, y, 1, jumps=[0.6]) == pytest.approx([0.2], abs=0.02)
    exact = lsviz.imse_curve(x, y - 8 * np.abs(x - 0.2), 0, jumps=[0.6]).iloc[0]
    assert exact.variance == pytest.approx(4 * 0.2**2 / 1000, rel=0.15)
    assert exact.bias2 < lsviz.imse_curve(x, y - 8 * np.abs(x - 0.2), 0).bias2[0] / 100


@pytest.mark.parametrize(
    ("options", "each"),
    [({"family": "binomial"}, 1.0), ({"quantile": 0.5}, 0.25 / 2 * np.sqrt(2 * np.pi) * 3)],
)
def test_each_function_costs_what_theory_says_under_another_loss(options, each):
    """A deviance of 1, or a check loss of tau (1 - tau) / 2f."""
    x, y = wave(4000, sd=3)
    curve = lsviz.imse_curve(x, y > 1 if "family" in options else y, [4, 8], **options)
    np.testing.assert_allclose(4000 * curve.variance / [6, 10], each, rtol=0.12)


def test_a_penalty_keeps_the_error_low_at_many_knots():
    curve = lsviz.imse_curve(*wave(), [0, 40], penalty="auto", order=3)
    assert curve.smoothed[0] == pytest.approx(curve.imse[0], rel=0.05)
    assert curve.smoothed[1] < curve.imse[1] / 2


def test_the_error_at_new_rows_adds_what_leaving_one_out_costs():
    rng = np.random.default_rng(0)
    x = rng.standard_normal((300, 2)) @ [[1, 0.6], [0, 0.8]]
    y = np.sin(2 * x[:, 0]) * x[:, 1] + 0.3 * rng.standard_normal(300)
    design = lsviz.fit(x, y, n_knots=2, draws=100).design_matrix()
    hat = design @ np.linalg.pinv(design)
    left_out = (y - hat @ y) / (1 - np.diag(hat))
    added = ImseProfile(make_sample(x, y), Options()).curve.variance[2] - lsviz.imse_curve(x, y, 2).variance[0]
    assert added == pytest.approx(np.mean((np.diag(hat) * left_out) ** 2))
