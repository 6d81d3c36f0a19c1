"""From estimates to limits. With ``small_sample``, Student's t has degrees of freedom that vary along x."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.variance.reliability import Reliability


class Estimates(NamedTuple):
    """A curve at some points, in the data's units. None of this depends on the level.

    The fields after ``robust_se`` come from ``adjustment``.
    """

    estimate: Floats
    se: Floats
    corrected: Floats
    robust_se: Floats
    inverse_freedom: Floats  # 1 / nu(x); zero without the small-sample adjustment
    stretch: Floats  # the standard error of the limits, over ``robust_se``


class Part(NamedTuple):
    """One group's part in a curve: ``scale`` times a standardised estimate with this robust ``variance``."""

    scale: float
    variance: Floats
    reliability: Reliability


def adjustment(parts: Sequence[Part], robust: Floats, shared: bool) -> list[Floats]:
    """The last fields of ``Estimates``. With no parts they leave the limits as the paper's.

    ``robust`` is the variance of the sum. It isn't the parts' sum if they have ``shared`` clusters or times.
    """
    if not parts:
        return [np.zeros_like(robust), np.ones_like(robust)]
    own = np.array([part.scale**2 * part.variance for part in parts])
    total = own.sum(axis=0)
    shares = np.divide(own, total, out=np.full_like(own, 1 / len(parts)), where=total > 0)
    # Satterthwaite's rule for a sum of independent variances, or its bound for dependent ones.
    inverse = sum(
        part.reliability.inverse_freedom * share ** (1 if shared else 2)
        for part, share in zip(parts, shares, strict=True)
    )
    unseen = sum(part.scale**2 * part.reliability.unseen for part in parts)
    return [inverse, np.sqrt(1 + np.divide(unseen, robust, out=np.zeros_like(robust), where=robust > 0))]


def limits(estimates: Estimates, normal: float) -> tuple[Floats, Floats]:
    """The lower and upper limit, given the normal theory's multiplier."""
    inverse = estimates.inverse_freedom
    multiplier = np.where(inverse > 0, student_multiplier(normal, inverse), normal)
    half = multiplier * estimates.robust_se * estimates.stretch
    return estimates.corrected - half, estimates.corrected + half


def normal_statistic(estimates: Estimates, rounding: float) -> Floats:
    """The signed normal multiplier at which ``limits`` just reach zero. Sizes below ``rounding`` count as zero."""
    size, inverse = np.abs(estimates.corrected), estimates.inverse_freedom
    statistic = np.where(size > rounding, size, 0) / np.maximum(estimates.robust_se * estimates.stretch, rounding)
    return np.sign(estimates.corrected) * np.where(inverse > 0, normal_equivalent(statistic, inverse), statistic)


def student_multiplier(normal: float, inverse: Floats) -> Floats:
    """Student's quantile at the same tail probability as the normal quantile."""
    return -special.stdtrit(_freedom(inverse), special.ndtr(-normal))


def normal_equivalent(statistic: Floats, inverse: Floats) -> Floats:
    """The inverse of ``student_multiplier``."""
    return -special.ndtri(special.stdtr(_freedom(inverse), -statistic))


def _freedom(inverse: Floats) -> Floats:
    return 1 / np.clip(inverse, 1e-9, 0.5)
