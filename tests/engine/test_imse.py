"""The finite-sample IMSE against whole design matrices."""

import numpy as np
import pytest

import lsviz
from lsviz.data.simulated import Simulation
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.selection.imse import asymptotic_curve, pilot_scorer, true_scorer
from lsviz.engine.sums import binning
from tests.engine import dense

CASES = pytest.mark.parametrize(
    ("process", "basis", "order", "deriv"),
    [
        ("model2", "spline", 2, (0,)),
        ("model3", "spline", 3, (1,)),
        ("model1", "piecewise", 1, (0,)),
        ("model2", "piecewise", 3, (2,)),
        ("model4", "spline", 2, (0, 0)),
        ("model5", "piecewise", 2, (0, 1)),
        ("model7", "spline", 1, (0, 0, 0)),
    ],
)


def drawn(simulation, **options):
    table = simulation.draw()
    x, y = table[list(simulation.x_names)].to_numpy(), table.y.to_numpy()
    return x, y, Problem(make_sample(x, y), lsviz.Options(**options))


def candidate_weights(x, basis, order, deriv, n_knots):
    return dense.Estimator(x, x[:, 0], dense.FAMILIES[basis](dense.edges(x, n_knots), order)).weights(x, deriv)


@CASES
def test_estimated_curve(process, basis, order, deriv):
    options = {"basis": basis, "order": order, "deriv": deriv, "placement": "even"}
    x, y, problem = drawn(Simulation(process, 600, variance="growing"), **options)
    spline = dense.Spline([cuts.edges for cuts in pilot_scorer(problem).target.blocks.axes], order + 1)
    pilot = dense.Estimator(x, y, spline)
    assert pilot.leverage.max() < 0.9
    for row in lsviz.imse_curve(x, y, [0, 1, 3], **options).itertuples():
        w = candidate_weights(x, basis, order, deriv, row.n_knots)
        error = (w @ spline(x) - spline(x, deriv)) @ pilot.solvers[0]
        variance, bias2 = np.mean(w**2 @ pilot.squares), max(0, np.mean((error @ y) ** 2 - error**2 @ pilot.squares))
        assert (row.variance, row.bias2, row.imse) == pytest.approx((variance, bias2, variance + bias2), rel=1e-6)


@CASES
def test_true_curve(process, basis, order, deriv):
    simulation = Simulation(process, 500, variance="growing")
    x, _, problem = drawn(simulation, basis=basis, order=order, deriv=deriv, placement="even")
    for row in true_scorer(problem, simulation.mean, simulation.sd).curve([0, 2]).itertuples():
        w = candidate_weights(x, basis, order, deriv, row.n_knots)
        assert row.variance == pytest.approx(np.mean(w**2 @ simulation.sd(x.T) ** 2))
        assert row.bias2 == pytest.approx(np.mean((w @ simulation.mean(x.T) - simulation.mean(x.T, deriv)) ** 2))


@pytest.mark.parametrize(
    ("x_shape", "options"),
    [("uniform", {}), ("skewed", {"deriv": 1}), ("bell", {"basis": "piecewise"}), ("uniform", {"basis": "wavelet"})],
)
def test_binning_moves_the_curve_under_one_percent(x_shape, options, monkeypatch):
    x, y, _ = drawn(Simulation("model2", 50_000, x_shape=x_shape, variance="growing"))
    assert len(binning.binned(np.sort(x.T), y).y) < len(y) / 3
    found = lsviz.imse_curve(x, y, [0, 7, 15, 31], **options)
    monkeypatch.setattr(binning, "_BINS", len(y))
    np.testing.assert_allclose(found.imse, lsviz.imse_curve(x, y, [0, 7, 15, 31], **options).imse, rtol=0.01)


@pytest.mark.parametrize("process", ["model3", "model4"])
def test_cells_add_up_to_the_score(process):
    problem = drawn(Simulation(process))[2]
    scorer, partition = pilot_scorer(problem), problem.partition(2)
    assert scorer.by_cell(partition).sum().tolist() == pytest.approx([1000, *scorer.score(partition)])


def test_imse_rule_takes_the_minimum_of_the_curve():
    x, y, _ = drawn(Simulation("model2"))
    curve = lsviz.imse_curve(x, y)
    assert lsviz.fit(x, y, rule="imse").n_knots == curve.n_knots[curve.imse.idxmin()]


def test_counts_that_the_rows_cannot_carry_are_blank():
    x, y, _ = drawn(Simulation("model1", 30))
    assert lsviz.imse_curve(x, y, [2, 40]).imse.isna().tolist() == [False, True]


def test_asymptotic_curve_nears_the_true_one_in_a_large_sample():
    simulation, counts = Simulation("model1", 200_000), [10, 15, 25]
    problem = drawn(simulation)[2]
    true = true_scorer(problem, simulation.mean, simulation.sd).curve(counts).imse
    np.testing.assert_allclose(asymptotic_curve(problem, counts), true, rtol=0.3)
