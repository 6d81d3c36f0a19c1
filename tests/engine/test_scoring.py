"""The score that compares partitions, against whole matrices and against the truth."""

import numpy as np
import pytest
from scipy.linalg import orth

import lsviz
from lsviz.data.processes import PROCESSES
from lsviz.engine.selection.imse import pilot_scorer
from lsviz.engine.selection.scoring import comparing, score_partitions
from tests.engine import dense
from tests.engine.test_suggest import kink, posed

JUMP = PROCESSES["jump"].mean
EVEN = np.arange(1, 9) / 9
ON_THE_JUMP = np.r_[EVEN[:3], 0.43, EVEN[4:]]


def at(problem, *knots):
    return [problem.partition_at([own]) for own in knots]


def test_the_score_follows_the_manual():
    problem, _ = posed(JUMP, n=400, basis="piecewise")
    partitions, x, y = at(problem, [0.2, 0.43], [0.3, 0.6, 0.8]), problem.sample.x.T, problem.sample.response
    pilot = dense.FAMILIES["spline"]([pilot_scorer(problem).target.partition.axes[0].edges], 3, None)(x)
    designs = [dense.FAMILIES["piecewise"]([partition.axes[0].edges], 2, None)(x) for partition in partitions]
    whole, *own = (q @ q.T for q in (orth(design, rcond=1e-7) for design in [np.hstack([pilot, *designs]), *designs]))
    squares = (y - whole @ y) ** 2 / (1 - np.diag(whole))
    expected = [
        [np.mean(np.diag(hat) * squares), max(0, np.mean(((whole - hat) @ y) ** 2 - np.diag(whole - hat) * squares))]
        for hat in own
    ]
    np.testing.assert_allclose(score_partitions(problem, partitions)[["variance", "bias2"]], expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("mean", "basis", "on", "off"), [(JUMP, "piecewise", ON_THE_JUMP, EVEN), (kink, "spline", [0.43], [0.5])]
)
def test_the_knot_on_the_feature_wins(mean, basis, on, off):
    wins, errors = 0, []
    for seed in range(20):
        problem, truth = posed(mean, seed=seed, basis=basis)
        partitions = at(problem, on, off)
        estimated, true = score_partitions(problem, partitions).imse, [truth.score(p).imse for p in partitions]
        wins += estimated[0] < estimated[1]
        errors.append(abs(np.log(estimated[0] / estimated[1] * true[1] / true[0])))
    assert wins >= 19
    assert np.median(errors) < np.log(1.5)


def test_a_long_list_is_ranked_as_its_pairs_are():
    problem, truth = posed(JUMP, basis="piecewise")
    partitions = at(problem, *([knot] for knot in np.linspace(0.23, 0.63, 11)))
    scores = score_partitions(problem, partitions).imse
    assert scores.idxmin() == 5
    np.testing.assert_allclose(scores.drop(5), [truth.score(p).imse for p in partitions[:5] + partitions[6:]], rtol=0.3)


def test_the_cells_add_up_to_the_score():
    problem, _ = posed(JUMP, basis="piecewise")
    partitions = at(problem, ON_THE_JUMP, EVEN)
    scorer = comparing(pilot_scorer(problem), partitions)
    for partition in partitions:
        np.testing.assert_allclose(scorer.by_cell(partition)[["variance", "bias2"]].sum(), scorer.score(partition))


def test_knots_that_the_rows_cannot_carry_have_no_score():
    x = np.linspace(0, 1, 30)
    scores = lsviz.score_knots(x, np.sin(40 * x), [[0.5], np.linspace(0.01, 0.99, 40)])
    assert scores.imse.isna().tolist() == [False, True]
