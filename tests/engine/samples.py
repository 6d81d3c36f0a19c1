"""Samples and comparisons that several test files share."""

import numpy as np

from lsviz.engine.results.result import COLUMNS


def wave(x):
    return np.sin(6 * x)


def noisy_wave(n=400, seed=0, sd=0.3):
    rng = np.random.default_rng(seed)
    x = rng.random(n)
    return x, wave(x) + sd * rng.standard_normal(n)


def numbers(table):
    return table[list(COLUMNS)].to_numpy()


def noted(result, words):
    return any(words in note for note in result.notes)


def assert_same(found, expected, shift=0.0, scale=1.0, tolerance=1e-6):
    """Two tables of predictions agree, to a share of a standard error, once y's shift and scale are undone."""
    shifts = shift * np.array([not column.endswith("se") for column in COLUMNS])
    unit = expected.robust_se.to_numpy()[:, None]
    np.testing.assert_allclose(
        (numbers(found) - shifts) / scale / unit, numbers(expected) / unit, rtol=0, atol=tolerance
    )
