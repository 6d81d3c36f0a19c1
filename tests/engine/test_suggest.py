"""Suggested knots, judged by their true IMSE."""

import numpy as np
import pytest

from lsviz import InputError, Options
from lsviz.data.processes import PROCESSES
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.selection.imse import pilot_scorer, true_scorer
from lsviz.engine.selection.knot_search import MeanScore, search, suggest_partition
from lsviz.engine.selection.scoring import score_partitions


def kink(x, deriv=None):
    return 8 * np.abs(x[0] - 0.43)


def posed(mean, sd=0.5, n=1000, d=1, seed=0, **options):
    """A problem on a simulated sample, and its true scorer."""
    rng = np.random.default_rng(seed)
    x = rng.random((d, n))
    problem = Problem(make_sample(x.T, mean(x, None) + sd * rng.standard_normal(n)), Options(**options))
    return problem, true_scorer(problem, mean, lambda x: np.full(x.shape[1], sd))


def test_one_knot_finds_a_corner():
    assert search(MeanScore(posed(kink, 0.1)[1]), [1]).axes[0].knots == pytest.approx([0.43], abs=0.01)


@pytest.mark.parametrize(
    ("mean", "counts", "basis", "gain"),
    [
        (PROCESSES["jump"].mean, (2,), "piecewise", 8),
        (kink, (2,), "spline", 4),
        (PROCESSES["model3"].mean, (4,), "spline", 4),
        (lambda x, deriv: PROCESSES["jump"].mean(x[:1], None) + x[1], (1, 0), "piecewise", 8),
    ],
)
def test_suggested_knots_truly_beat_even_ones(mean, counts, basis, gain):
    problem, truth = posed(mean, d=len(counts), basis=basis, placement="even")
    suggested = suggest_partition(pilot_scorer(problem), counts)
    assert suggested.n_knots == counts
    assert gain * truth.score(suggested).imse < truth.score(problem.partition(counts)).imse


def test_a_knot_lands_between_the_two_rows_at_a_jump():
    problem, _ = posed(PROCESSES["jump"].mean, 0.2, basis="piecewise")
    (knot,) = suggest_partition(pilot_scorer(problem), [1]).axes[0].knots
    assert np.sum(problem.sample.x < knot) == np.sum(problem.sample.x < 0.43)


def test_a_suggestion_never_scores_worse_than_even_knots():
    problem, _ = posed(PROCESSES["line"].mean, n=300, placement="even")
    scores = score_partitions(problem, [suggest_partition(pilot_scorer(problem), [2]), problem.partition(2)]).imse
    assert scores[0] <= scores[1]


def test_too_many_knots_are_refused():
    with pytest.raises(InputError, match="Ask for fewer"):
        suggest_partition(pilot_scorer(posed(kink, n=40)[0]), [12])
