"""The strong approximation (section 6): the t-statistic process beside the Gaussian process that mimics it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from lsviz.engine.arrays import Floats
from lsviz.study.coverage import Trial


class Approximation(NamedTuple):
    """Each of ``paths`` holds x, one sample's t-statistic, and one draw of that sample's Gaussian process."""

    paths: list[Floats]
    t_suprema: Floats
    gaussian_suprema: Floats
    t_critical: float  # the multiplier that would have covered exactly the nominal share of these samples
    gaussian_critical: float  # the mean of those that the bands used
    pointwise_critical: float


def approximation(trials: Iterable[Trial], level: float) -> Approximation:
    """From the trials of a study that keeps sketches."""
    sketched = [(trial.scores, trial.sketch) for trial in trials if trial.sketch]
    t_suprema = np.array([scores.sup_t for scores, _ in sketched])
    return Approximation(
        paths=[sketch.paths for _, sketch in sketched if sketch.paths is not None],
        t_suprema=t_suprema,
        gaussian_suprema=np.concatenate([sketch.suprema for _, sketch in sketched]),
        t_critical=float(np.quantile(t_suprema, level)),
        gaussian_critical=float(np.mean([scores.critical_value for scores, _ in sketched])),
        pointwise_critical=float(special.ndtri((1 + level) / 2)),
    )
