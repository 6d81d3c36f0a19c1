"""A quick guard on the default band. benchmarks/coverage.py measures it in full."""

import numpy as np
import pytest

from benchmarks.coverage import SEED, replicate

SAMPLES = 60
# The samples covered and the median width, on the benchmark's first draws. The draws are fixed, so a change that costs
# two samples or 3% of width has changed the method: run the benchmark before moving these.
RECORDED = {
    "model1-200": (60, 1.32),
    "lognormal": (57, 1.222),
    "normal": (55, 1.069),
    "rare-events": (60, 0.35),
    "waits": (59, 1.295),
    "narrow-bump": (52, 1.335),
}


@pytest.mark.parametrize("name", RECORDED)
def test_the_default_band_covers_and_stays_narrow(name):
    outcomes = [replicate(name, SEED, number) for number in range(SAMPLES)]
    covered, width = RECORDED[name]
    assert sum(outcome.covered for outcome in outcomes) >= covered - 1
    assert np.median([outcome.width for outcome in outcomes]) == pytest.approx(width, rel=0.03)
