"""Is a surface just the sum of two curves? A sup-t test of what the best such sum leaves over, among the rows."""

from typing import NamedTuple

import numpy as np
from scipy import special

from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.grid import mesh
from lsviz.engine.inference.small_sample import normal_statistic
from lsviz.engine.inputs.reach import among_rows

_LEVELS = np.linspace(0.05, 0.95, 7)  # the quantiles of each covariate at which the surface is read


class Additivity(NamedTuple):
    """Both are NaN where the rows can't tell."""

    statistic: float
    p_value: float


def additivity(curve: Curve) -> Additivity:
    """For two covariates. It scans each point's interaction, and the twist, which pools a slope that changes."""
    samples = [model.problem.sample for model in curve.models]
    axes = [np.unique(np.quantile(x, _LEVELS, method="nearest")) for x in np.hstack([s.x for s in samples])]
    points = mesh(axes)
    at = curve.at(points)
    known = np.isfinite(at.corrected) & np.logical_and.reduce([among_rows(sample, points) for sample in samples])
    if known.sum() < 4:
        return Additivity(np.nan, np.nan)
    points, precision = points[:, known], 1 / np.maximum(at.moderated_se[known], curve.rounding)
    places = [np.searchsorted(values, row) for values, row in zip(axes, points, strict=True)]
    sums = np.hstack([np.eye(len(values))[place] for values, place in zip(axes, places, strict=True)])
    sums *= precision[:, None]
    left_over = (np.eye(len(sums)) - sums @ np.linalg.pinv(sums, 1e-10)) * precision / precision.max()
    combine = np.vstack([left_over, (places[0] * places[1] * precision / precision.max()) @ left_over])
    combine = combine[np.abs(combine).max(axis=1) > 1e-8]
    if not len(combine):
        return Additivity(np.nan, np.nan)
    found = curve.at(points, combine)
    observed = float(np.abs(normal_statistic(found, 100 * curve.rounding)).max())
    draws = np.abs(combine @ curve.noise_at(points)) / np.maximum(found.robust_se, curve.rounding)[:, None]
    alone = 2 * special.ndtr(-observed)
    return Additivity(observed, float(np.clip(np.mean(draws.max(axis=0) >= observed), alone, alone * len(combine))))
