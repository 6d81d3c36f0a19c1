"""A quick guard on the band, by default and as the app opens real data. benchmarks/coverage.py measures it in full."""

import numpy as np
import pytest

from benchmarks.coverage import SEED, replicate

SAMPLES = 80
APP = {"preset": "recommended"}
# Each design's options, and its median width on these draws. A change of 3% is a change of method: run the benchmark.
CASES = {
    "model1-200": ({}, 1.32),
    "waits": ({}, 1.28),
    "rare-events": ({}, 0.346),
    "model2": (APP, 0.62),
    "lognormal": (APP, 1.57),
}


@pytest.fixture(scope="module")
def outcomes():
    """Shape (designs, samples, fields of an outcome)."""
    draws = [[replicate(name, SEED, i, **options) for i in range(SAMPLES)] for name, (options, _) in CASES.items()]
    return np.array(draws, dtype=float)


def test_the_band_covers_and_owes_that_to_the_adjustment(outcomes):
    """The pooled bound is two standard errors below 95%, and as far above 90%."""
    covered, unadjusted = outcomes[:, :, 0], outcomes[:, :, 1]
    assert covered.mean() >= 0.93
    assert covered.mean(axis=1).min() >= 0.875
    assert unadjusted.mean() < 0.87


def test_the_band_stays_narrow(outcomes):
    np.testing.assert_allclose(np.median(outcomes[:, :, 2], axis=1), [width for _, width in CASES.values()], rtol=0.03)
