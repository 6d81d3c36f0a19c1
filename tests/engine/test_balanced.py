"""Balanced knots."""

import numpy as np
import pytest
from scipy import stats

import lsviz

SHARES = (np.arange(20_000) + 0.5) / 20_000


def knots(x, n_knots):
    y = np.random.default_rng(0).standard_normal(len(x))
    return lsviz.fit(x, y, n_knots=n_knots, placement="balanced", draws=100).knots


def test_even_rows_get_even_knots():
    np.testing.assert_allclose(knots(np.linspace(2, 8, 500), 5), [3, 4, 5, 6, 7])


def test_the_knots_follow_the_square_root_of_the_density():
    # The density 2x has a root whose integral is x^(3/2).
    np.testing.assert_allclose(knots(np.sqrt(SHARES), 4), (np.arange(1, 5) / 5) ** (2 / 3), atol=0.01)


@pytest.mark.parametrize("n", [120, 2000])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_long_tail_leaves_no_cell_starved_or_crowded(sign, n):
    x = sign * stats.lognorm.ppf((np.arange(n) + 0.5) / n, 1.5).clip(max=40)
    rows = np.bincount(np.digitize(x, knots(x, 7)))
    assert rows.min() >= 10
    assert rows.max() <= 1.7 * n / 8


def test_a_spike_of_tied_rows_takes_no_knots_from_the_rest():
    found = knots(np.r_[np.zeros(700), np.linspace(0.001, 1, 300)], 4)
    np.testing.assert_allclose(found, [0.2, 0.4, 0.6, 0.8], atol=0.03)


def test_far_rows_get_a_cell_of_their_own():
    np.testing.assert_allclose(knots(np.r_[np.linspace(0, 1, 300), 50], 4), [0.25, 0.5, 0.75, 1], atol=0.002)


def test_the_knots_move_with_the_units():
    x = np.random.default_rng(1).lognormal(0, 1, 400)
    np.testing.assert_allclose(knots(7 - 3 * x, 6), 7 - 3 * knots(x, 6)[::-1])


def counts(x, y):
    return [lsviz.select_knots(x, y, rule, order=3, placement="balanced").n_knots for rule in ("dpi", "auto")]


def test_a_quadratic_gets_spare_knots_for_a_sharp_bump_and_none_for_a_smooth_wave():
    spare = {"model1": [], "model3": []}
    for process, found in spare.items():
        for seed in range(9):
            table = lsviz.Simulation(process, seed=seed).draw()
            found.append(np.diff(counts(table.x, table.y))[0])
    assert np.median(spare["model1"]) == 0
    assert np.median(spare["model3"]) >= 4


def test_endless_detail_leaves_a_readable_count_and_a_note():
    rng = np.random.default_rng(0)
    x = rng.random(5000)
    result = lsviz.fit(x, (x > 0.43) + 0.02 * rng.standard_normal(5000), order=3, placement="balanced", draws=100)
    assert result.n_knots == 40
    assert "more_knots" in [note.doubt for note in result.notes]
