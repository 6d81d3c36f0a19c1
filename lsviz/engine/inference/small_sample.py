"""From estimates to limits, with the small-sample adjustment: Student's t along x, and room for skewed noise.

With c the normal multiplier, s^2 the moderated variance and f = ``SKEW_SHARE``, a limit lies at the largest of three
distances D from the centre:

    Student's   D = t(c) s
    Wilson's    D^2 = c^2 (s^2 + f skew D), since the variance moves with the mean
    the least   D = c^2 f room, which is Wilson's where a share or a count has no events nearby
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from lsviz.engine import adjustment_constants as tuned
from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.outcome import ANY, Range


class Estimates(NamedTuple):
    """A curve at some points, in the data's units. None of this depends on the level.

    The fields after ``robust_se`` come from ``adjustment``, and are zero without it.
    """

    estimate: Floats
    se: Floats
    corrected: Floats
    robust_se: Floats
    inverse_freedom: Floats  # 1 / nu(x)
    added_variance: Floats  # the moderated variance less the robust one
    skew: Floats  # how fast the variance grows with the mean
    room_below: Floats
    room_above: Floats

    @property
    def moderated_se(self) -> Floats:
        moderated = np.sqrt(np.maximum(self.robust_se**2 + self.added_variance, 0))
        return np.where(self.added_variance == 0, self.robust_se, moderated)


class Part(NamedTuple):
    """One group's part in a curve, with its robust and its moderated variance. The rest is as in ``Estimates``."""

    robust: Floats
    moderated: Floats
    unseen: Floats | float  # variance that the residuals can't show
    inverse_freedom: Floats
    skew: Floats
    room_below: Floats
    room_above: Floats

    def scaled(self, scale: float) -> "Part":
        rooms = (self.room_below, self.room_above) if scale > 0 else (self.room_above, self.room_below)
        variances = (scale**2 * self.robust, scale**2 * self.moderated, scale**2 * self.unseen)
        return Part(*variances, self.inverse_freedom, scale * self.skew, abs(scale) * rooms[0], abs(scale) * rooms[1])


def adjustment(parts: Sequence[Part], robust: Floats, shared: bool) -> Floats:
    """The last fields of ``Estimates``. With no parts they leave the limits as the paper's.

    ``robust`` is the variance of the sum. That isn't the sum of the parts' if they have ``shared`` clusters or times.
    """
    if not parts:
        return np.zeros((len(Estimates._fields) - 4, len(robust)))
    own = Part(*(np.array(np.broadcast_arrays(robust, *field)[1:]) for field in zip(*parts, strict=True)))
    separate, moderated = own.robust.sum(axis=0), own.moderated.sum(axis=0)
    shares = np.divide(own.moderated, moderated, out=np.full_like(own.robust, 1 / len(parts)), where=moderated > 0)
    # Satterthwaite's rule for a sum of independent variances, or its bound for dependent ones.
    inverse = (own.inverse_freedom * shares ** (1 if shared else 2)).sum(axis=0)
    kept = np.divide(robust, separate, out=np.ones_like(robust), where=separate > 0) if shared else 1
    added = kept * (moderated - separate) + np.sum(own.unseen, axis=0)
    rooms = own.room_below.max(axis=0), own.room_above.max(axis=0)
    return np.nan_to_num([inverse, added, (shares * own.skew).sum(axis=0), *rooms])


def limits(estimates: Estimates, normal: float, possible: Range = ANY) -> tuple[Floats, Floats]:
    """The lower and upper limit, given the normal theory's multiplier."""
    inverse, se, centre = estimates.inverse_freedom, estimates.moderated_se, np.clip(estimates.corrected, *possible)
    student = np.where(inverse > 0, student_multiplier(normal, inverse), normal) * se

    def reach(skew: Floats, room: Floats) -> Floats:
        shift = tuned.SKEW_SHARE * normal**2 * skew / 2
        return np.maximum.reduce([student, shift + np.hypot(normal * se, shift), tuned.SKEW_SHARE * normal**2 * room])

    lower = centre - reach(-estimates.skew, estimates.room_below)
    upper = centre + reach(estimates.skew, estimates.room_above)
    return np.clip(lower, *possible), np.clip(upper, *possible)


def normal_statistic(estimates: Estimates, rounding: Floats | float, possible: Range = ANY) -> Floats:
    """The signed normal multiplier at which ``limits`` just reach zero. Sizes below ``rounding`` count as zero."""
    centre, inverse = np.clip(estimates.corrected, *possible), estimates.inverse_freedom
    size, se = np.where(np.abs(centre) > rounding, np.abs(centre), 0), np.maximum(estimates.moderated_se, rounding)
    student = np.where(inverse > 0, normal_equivalent(size / se, inverse), size / se)
    skew = np.maximum(-np.sign(centre) * estimates.skew, 0)
    room = np.where(centre > 0, estimates.room_below, estimates.room_above)
    variance = np.maximum(se**2 + tuned.SKEW_SHARE * skew * size, tuned.SKEW_SHARE * room * size)
    return np.sign(centre) * np.minimum(student, size / np.sqrt(variance))


def student_multiplier(normal: float, inverse: Floats) -> Floats:
    """Student's quantile at the same tail probability as the normal quantile."""
    return -special.stdtrit(_freedom(inverse), special.ndtr(-normal))


def normal_equivalent(statistic: Floats, inverse: Floats) -> Floats:
    """The inverse of ``student_multiplier``."""
    return -special.ndtri(special.stdtr(_freedom(inverse), -statistic))


def _freedom(inverse: Floats) -> Floats:
    return 1 / np.clip(inverse, 1e-9, 0.5)
