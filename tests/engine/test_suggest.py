import numpy as np
import pytest

from lsviz import InputError, Options
from lsviz.data.simulated import Simulation
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.selection.imse import pilot_scorer, true_scorer
from lsviz.engine.selection.knot_search import MeanScore, search, suggest_partition


def problem(simulation, **options):
    table = simulation.draw()
    return Problem(make_sample(table[list(simulation.x_names)], table.y), Options(**options))


def test_one_knot_finds_a_corner():
    def corner(x, deriv):
        return 20 * np.abs(x[0] - 0.31)

    scorer = true_scorer(problem(Simulation()), corner, lambda x: np.full(x.shape[1], 0.1))
    assert search(MeanScore(scorer), [1]).axes[0].knots == pytest.approx([0.31], abs=0.01)


@pytest.mark.parametrize(("process", "counts"), [("model3", (4,)), ("model4", (2, 3))])
def test_suggested_knots_beat_even_ones(process, counts):
    scorer = pilot_scorer(posed := problem(Simulation(process)))
    suggested = suggest_partition(scorer, counts)
    assert suggested.n_knots == counts
    assert scorer.score(suggested).imse < scorer.score(posed.partition(counts)).imse


def test_too_many_knots_are_refused():
    with pytest.raises(InputError, match="Ask for fewer"):
        suggest_partition(pilot_scorer(problem(Simulation(n=40))), [12])
