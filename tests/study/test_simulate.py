import subprocess
import sys
from typing import get_args, get_type_hints

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lsviz
from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import DEPENDENCES, NOISE_SHAPES, VARIANCES, X_SHAPES, Simulation
from lsviz.engine.inputs.options import Options
from lsviz.study.comparisons import COMPARISONS, Method
from lsviz.study.coverage import LINE, PATHS, CoverageStudy
from lsviz.study.replication import replicate
from lsviz.study.runner import run
from lsviz.study.strong_approximation import approximation
from lsviz.study.tallies import SimulationResult, plausible_range


@pytest.mark.parametrize(
    ("process", "options"),
    [("model2", {}), ("model1", {"deriv": 1}), ("model1", {"basis": "wavelet"}), ("model5", {"n_knots": 2})],
)
def test_each_sample_is_scored_as_a_fit_by_hand_would_be(process, options):
    simulation = Simulation(process, 400, seed=3)
    result = lsviz.simulate(process, 3, n=400, seed=3, **options)
    covered = []
    for number, row in result.samples.iterrows():
        sample, seed = replicate(simulation, number)
        fit = lsviz.fit(sample.x.T, sample.response, seed=seed, **options)
        table = fit.predict().dropna()
        truth = simulation.mean(table.iloc[:, : sample.d].to_numpy().T, fit.deriv)
        inside = (table.ci_lower <= truth) & (truth <= table.ci_upper)
        assert row.band_covers == ((table.band_lower <= truth) & (truth <= table.band_upper)).all()
        assert row.intervals_cover == inside.all()
        assert row.pointwise_coverage == pytest.approx(inside.mean())
        assert row.band_width == pytest.approx((table.band_upper - table.band_lower).mean())
        assert row.sup_t == pytest.approx(((table.corrected - truth) / table.robust_se).abs().max())
        point = np.array([[LINE[29], 0.5][: sample.d]])
        at, true = fit.predict(point).iloc[0], simulation.mean(point.T, fit.deriv)[0]
        covered.append(at.ci_lower <= true <= at.ci_upper)
    assert result.pointwise().coverage[29] == pytest.approx(np.mean(covered))


def test_samples_depend_on_the_seed_and_not_on_how_many_there_are():
    few, more = (lsviz.simulate(samples=samples, n=200, n_knots=2).samples for samples in (3, 12))
    pd.testing.assert_frame_equal(few, more.head(3))
    assert more.critical_value.nunique() == 12
    assert not np.isin(lsviz.simulate(samples=3, n=200, n_knots=2, seed=1).samples.rmse, more.rmse).any()


def test_without_bias_the_coverage_is_nominal_and_the_gaussian_process_matches():
    study = CoverageStudy(Simulation("line", 500), (Method("fit", Options(n_knots=3, draws=500)),), sketches=True)
    result = SimulationResult(study, run(study, 300))
    row, error = result.summary().iloc[0], np.sqrt(0.95 * 0.05 / 300)
    assert row.band_coverage == pytest.approx(0.95, abs=3 * error)
    assert row.pointwise_coverage == pytest.approx(0.95, abs=3 * row.pointwise_coverage_se)
    assert row.joint_coverage < 0.8
    assert row.band_coverage_se == pytest.approx(np.sqrt(row.band_coverage * (1 - row.band_coverage) / 300))
    last = result.running("fit").iloc[-1]
    assert last.to_dict() == pytest.approx(row[last.index].to_dict())
    both = approximation(result.trials["fit"].values(), 0.95)
    assert len(both.paths) == PATHS
    assert np.mean(both.t_suprema) == pytest.approx(np.mean(both.gaussian_suprema), abs=0.12)
    assert both.t_critical == pytest.approx(both.gaussian_critical, abs=0.3)
    misses = [trial.sketch.miss is not None for trial in result.trials["fit"].values()]
    assert misses == list(~result.samples.band_covers)


def test_sketches_break_where_the_fit_jumps():
    study = CoverageStudy(Simulation(n=300), (Method("fit", Options(basis="piecewise", n_knots=3)),), sketches=True)
    assert np.isnan(study.record(0)[0].sketch.band[0]).sum() == 3


def test_comparisons_share_their_samples():
    table = lsviz.simulate(samples=2, n=300, n_knots=3, compare="corrections").samples.set_index("method")
    alone = lsviz.simulate(samples=2, n=300, n_knots=3, correction="plug_in").samples.set_index("method")
    assert table.index.nunique() == 4
    pd.testing.assert_frame_equal(table.loc[["Plug-in"]], alone)


@pytest.mark.parametrize(
    ("compare", "options", "methods"),
    [
        ("corrections", {"basis": "wavelet"}, 3),
        ("corrections", {"correction": "plug_in", "bias_n_knots": 2}, 4),
        ("procedures", {"basis": "wavelet"}, 2),
        ("knots", {"knots": [0.5]}, 16),
        ({"rough": {"n_knots": 9}, "smooth": {"n_knots": 1}}, {}, 2),
    ],
)
def test_comparisons_suit_the_options(compare, options, methods):
    assert len(lsviz.simulate(samples=1, n=400, compare=compare, **options).summary()) == methods


def test_a_method_that_cannot_be_fitted_is_reported_and_left_out():
    result = lsviz.simulate(samples=2, n=30, compare={"few": {"n_knots": 1}, "many": {"n_knots": 40}})
    assert list(result.summary().method) == ["few"]
    assert result.notes[0].startswith("many: left out 2 of 2 samples. Too few rows")


def test_an_exact_fit_to_noiseless_data_covers():
    assert lsviz.simulate("line", 2, n=100, noise=0).summary().band_coverage[0] == 1


def test_progress_counts_up_to_the_total():
    calls = []
    lsviz.simulate(samples=12, n=100, n_knots=1, progress=lambda *call: calls.append(call))
    assert calls == [(10, 12), (12, 12)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"samples": 0}, "samples must be"),
        ({"samples": 2.5}, "samples must be"),
        ({"process": "model9"}, "process can't be"),
        ({"n_jobs": 0}, "number of jobs"),
        ({"compare": "everything"}, "compare can't be"),
        ({"compare": {"a": {"seed": 1}}}, "share their samples"),
        ({"correlation": 0.3}, "Independent rows have no correlation"),
        ({"dependence": "serial", "cluster_size": 5}, "Only clustered rows"),
        ({"compare": "dependence"}, "nothing to allow for"),
        ({"cluster": [1, 2]}, "takes no cluster"),
        ({"allow_for_dependence": "no"}, "must be True or False"),
        ({"nknots": 3}, "Did you mean n_knots"),
        ({"samples": 2, "n": 30, "n_knots": 40}, "Too few rows"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(lsviz.InputError, match=message):
        lsviz.simulate(**arguments)


@pytest.mark.parametrize("held", [0, 9, 13])
def test_the_range_of_a_coverage_is_wilsons_interval_even_when_every_sample_agrees(held):
    share = held / 13
    expected = stats.binomtest(held, 13).proportion_ci(2 * stats.norm.cdf(2) - 1, "wilson")
    assert plausible_range(share, np.sqrt(share * (1 - share) / 13), 13) == pytest.approx(tuple(expected))


def test_the_typed_choices_are_the_real_ones():
    hints = get_type_hints(lsviz.simulate)
    real = {"process": PROCESSES, "x_shape": X_SHAPES, "noise_shape": NOISE_SHAPES, "variance": VARIANCES}
    for name, choices in (real | {"dependence": DEPENDENCES}).items():
        assert get_args(hints[name]) == tuple(choices)
    assert get_args(get_args(hints["compare"])[0]) == tuple(COMPARISONS)


def test_importing_the_package_does_not_load_joblib():
    code = "import sys, lsviz; print('joblib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "False"
