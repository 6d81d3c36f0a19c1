"""Slow noise, two-way clusters, and the doubts about dependence that a design leaves out."""

import numpy as np
import pytest
from scipy import optimize, special

import lsviz
from benchmarks import designs
from lsviz.engine.estimation.variance.series.filters import SlowProcess
from lsviz.narrative.design_notes import design_notes
from tests.engine import dense_designs

FIRM, YEAR = np.divmod(np.arange(900), 30)


def doubts(result):
    return {kind for _, kind in design_notes(result) if kind}


def test_slow_noise_at_uneven_times_equals_whole_matrices():
    study = designs.bursts(2, np.random.default_rng(0))
    x, y = study.x, study.y
    result = lsviz.fit(x, y, time=x, n_knots=2, placement="even", draws=100)
    noise, estimator = result.model.corrected.filter, dense_designs.pair(x[:, None], y, {"n_knots": 2})[1]
    assert isinstance(noise, SlowProcess)

    def whitened(log_reach, logit):
        share, distances = special.expit(logit), 1440 * np.abs(x[:, None] - x)
        factor = np.linalg.cholesky(share * np.exp(-distances / np.exp(log_reach)) + (1 - share) * np.eye(480))
        design, series = np.linalg.solve(factor, estimator.designs[-1]), np.linalg.solve(factor, y)
        hat = design @ np.linalg.pinv(design)
        return factor, design, series - hat @ series, np.diag(hat)

    def deviance(parameters):
        factor, design, residuals, _ = whitened(*parameters)
        logs = 2 * np.log(np.diag(factor)).sum() + np.linalg.slogdet(design.T @ design)[1]
        return (480 - design.shape[1]) * np.log(residuals @ residuals) + logs

    found = [np.log(noise.reach), special.logit(noise.share)]
    assert deviance(found) < optimize.minimize(deviance, found).fun + 0.5
    factor, _, residuals, leverage = whitened(*found)
    expected = np.sqrt((estimator.weights(x[::30, None]) @ factor) ** 2 @ (residuals**2 / (1 - leverage)))
    np.testing.assert_allclose(result.predict(x[::30]).robust_se, expected, rtol=1e-5)


def test_a_long_series_finds_slow_noise_in_the_means_of_stretches():
    study = designs.hidden(0.95, 30_000, designs.flat, np.random.default_rng(0), share=0.2)
    result = lsviz.fit(study.x, study.y, order=1, n_knots=0, correction="none", draws=100, **study.arguments)
    true_se = 0.5 * np.sqrt((0.8 + 0.2 * 1.95 / 0.05) / 30_000)  # an AR(3) finds 0.55 of it
    assert result.predict([0.5]).se[0] == pytest.approx(true_se, rel=0.15)


def test_a_contrast_adds_the_scores_of_both_ways_of_clustering():
    rng = np.random.default_rng(0)
    firm, year, group = np.repeat(FIRM, 2), np.repeat(YEAR, 2), rng.random(1800) < 0.5
    x = rng.random(1800)
    y = (1 + group) * (rng.standard_normal(30)[firm] + rng.standard_normal(30)[year]) + rng.standard_normal(1800)
    options = {"order": 1, "n_knots": 0, "correction": "none", "vce": "hc0", "draws": 100}
    found = lsviz.contrast(x, y, group, [-1, 1], cluster=firm, time=year, **options).predict([0.5])
    score = np.where(group, (y - y[group].mean()) / group.sum(), (y[~group].mean() - y) / (~group).sum())
    ways = [np.square(np.bincount(way, score)).sum() for way in (firm, year, 30 * firm + year)]
    assert found.se[0] ** 2 == pytest.approx(ways[0] + ways[1] - ways[2])


def test_single_years_are_compared_by_their_clusters_alone():
    x, y = np.random.default_rng(0).random((2, 900))
    group, weights = np.minimum(YEAR, 2), [-1, 1, 0]
    found, expected = (lsviz.contrast(x, y, group, weights, cluster=FIRM, time=t, n_knots=1) for t in (YEAR, None))
    np.testing.assert_allclose(found.predict().robust_se, expected.predict().robust_se)


@pytest.mark.parametrize("order", ["by firm", "by year", "shuffled", "unbalanced"])
def test_a_panel_without_its_clusters_is_doubted(order):
    rng = np.random.default_rng(0)
    study, by_year = designs.panel(1, 0, 0, False, "time", rng), np.argsort(YEAR, kind="stable")
    rows = {
        "by firm": slice(None),
        "by year": by_year,
        "shuffled": rng.permutation(900),
        "unbalanced": rng.random(900) < 0.7,
    }[order]
    x, y, options = study.x[rows], study.y[rows], {"time": YEAR[rows], "n_knots": 4}
    assert "panel" in doubts(lsviz.fit(x, y, **options))
    assert not doubts(lsviz.fit(x, y, cluster=FIRM[rows], **options))
    if order != "shuffled":
        assert not doubts(lsviz.fit(x, rng.standard_normal(len(x)), **options))


def test_a_time_that_the_clusters_leave_unused_is_still_checked():
    rng = np.random.default_rng(0)
    x, noise, index = rng.random(900), rng.standard_normal(900), np.arange(900)
    for cluster, time, shared in (
        (index // 5, index % 5, rng.standard_normal(5)[index % 5]),
        (index // 5, index, designs.arma(rng, 900, (0.95,))),
    ):
        assert doubts(lsviz.fit(x, noise + shared, cluster=cluster, time=time, n_knots=3)) == {"left_serial"}
        assert not doubts(lsviz.fit(x, noise, cluster=cluster, time=time, n_knots=3))


def test_clusters_that_each_keep_to_their_own_stretch_of_x_are_doubted():
    rng, firm = np.random.default_rng(0), np.arange(240) // 20
    y, spread = rng.standard_normal(12)[firm] + rng.standard_normal(240), rng.random(240)
    assert doubts(lsviz.fit(firm + spread, y, cluster=firm, n_knots=4)) == {"few_clusters"}
    assert not doubts(lsviz.fit(spread, y, cluster=firm, n_knots=4))
