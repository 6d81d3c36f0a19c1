"""Several estimators on the same rows, through each kind of variance's scores."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from lsviz.engine.bases import Spline
from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.estimation.regression import regress
from lsviz.engine.estimation.variance import variances
from lsviz.engine.estimation.variance.joint import joint_variance
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.results.groups import Groups
from tests.engine import dense

RNG = np.random.default_rng(0)
X, Z, WEIGHTS = RNG.random((3, 300))
Y = np.sin(4 * X) + Z + RNG.standard_normal(300)
POINTS = np.linspace(0.1, 0.9, 5)[None]
DESIGNS = {
    "independent": {},
    "weighted": {"sample_weight": WEIGHTS, "controls": Z},
    "clustered": {"cluster": np.arange(300) % 30},
    "serial": {"time": RNG.permutation(300)},
    "tied": {"time": np.arange(300) // 5},
    "two-way": {"cluster": np.arange(300) % 20, "time": np.arange(300) // 20},
}


def estimated(sample, knots, vce="hc2"):
    """The plain and the corrected estimator's variances."""
    partition = Partition((Cuts.at(np.array(knots), sample.bounds[0]),))
    return variances(*regress(sample, Spline(partition, 2), Spline(partition, 3), "least_squares"), vce)


def terms(parts, weights):
    pairs = zip(parts, weights, strict=True)
    return sparse.hstack([w * part.sample.scale * part.form.terms_at(POINTS, (0,)) for part, w in pairs], "csr")


@pytest.mark.parametrize("vce", ["hc1", "hc2"])
@pytest.mark.parametrize("design", DESIGNS)
def test_a_fit_less_itself_has_no_variance_and_a_fit_plus_itself_four_times_its_own(design, vce):
    knots = [np.sort(X)[:2].mean(), 0.5]  # the first cell holds one row, which borrows its variance
    for pair in zip(*(estimated(make_sample(X, Y, **DESIGNS[design]), knots, vce) for _ in range(2)), strict=True):
        joint, own = joint_variance(pair), pair[0].at(terms(pair[:1], [1]))
        np.testing.assert_allclose(joint.sigma[: pair[0].form.size, pair[0].form.size :], pair[0].sigma, atol=1e-10)
        np.testing.assert_allclose(joint.at(terms(pair, [1, -1])) / own, 0, atol=1e-7)
        np.testing.assert_allclose(joint.at(terms(pair, [1, 1])), 4 * own, rtol=1e-6)
        for draws in (joint.gaussian, joint.bootstrap):
            noise = draws(2000, np.random.default_rng(1))
            assert np.abs(terms(pair, [1, -1]) @ noise).max() < 0.02 * np.sqrt(own.min())
            np.testing.assert_allclose((terms(pair, [1, 0]) @ noise).var(axis=1), own, rtol=0.3)


def test_rows_are_matched_across_bases_responses_weights_and_dropped_rows():
    x, other = X.round(2), np.where(Z < 0.1, np.nan, Z - Y)  # ties in x are sorted by each response
    cases = [(Y, np.ones(300), [0.5]), (other, WEIGHTS, [0.3, 0.6])]
    parts, scores = [], np.zeros((2, 5, 300))
    for score, (y, weights, knots) in zip(scores, cases, strict=True):
        parts.append(estimated(make_sample(x, y, sample_weight=weights), knots, "hc0")[0])
        kept = np.isfinite(y)
        basis, root = dense.Spline([np.r_[x[kept].min(), knots, x[kept].max()]], 2), np.sqrt(weights[kept])
        solver = np.linalg.pinv(root[:, None] * basis(x[kept, None])) * root
        score[:, kept] = basis(POINTS.T) @ solver * (y[kept] - basis(x[kept, None]) @ solver @ y[kept])
    expected = np.square(scores[0] - scores[1]).sum(axis=1)
    np.testing.assert_allclose(joint_variance(parts).at(terms(parts, [1, -1])), expected, rtol=1e-8)


def test_groups_of_independent_rows_need_no_joint_variance():
    groups = Groups(X, Y, Z > 0.5)
    first, second = groups.sample(0), groups.sample(1)
    assert joint_variance([estimated(first, [0.5])[0], estimated(second, [0.5])[0]]) is None
    assert joint_variance([estimated(first, [0.5])[0], estimated(replace(first, y=-first.y), [0.4])[0]])
