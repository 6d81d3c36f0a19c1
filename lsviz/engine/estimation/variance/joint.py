"""The variance of several estimators together: on the same rows, or on groups that share clusters or times."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from lsviz.engine.estimation.variance.base import Variance
from lsviz.engine.estimation.variance.sandwich import Sandwich
from lsviz.engine.estimation.variance.scores import Scores, in_blocks, side_by_side, sum_of_squares


class Joint(Sandwich):
    """The estimators' coefficients follow one another, and so do their scores within each unit.

    The block of Sigma for estimators a and b is then the sum of s_a s_b' over the units that they share. They may
    differ in basis, response and weights.
    """

    def __init__(self, parts: Sequence[Variance]) -> None:
        self._parts, size = parts, sum(part.form.size for part in parts)
        sums: dict[int, np.ndarray] = {}
        for term in self.scores():
            sums[term.sign] = sums.get(term.sign, 0) + sum_of_squares(in_blocks(term, size), size)
        super().__init__(block_diag(*(part.solver for part in parts)), sums[1] - sums.get(-1, 0), sums.get(-1))

    def scores(self) -> list[Scores]:
        sizes = [part.form.size for part in self._parts]
        return [side_by_side(term, sizes) for term in zip(*(part.scores() for part in self._parts), strict=True)]


def joint_variance(variances: Sequence[Variance]) -> Joint | None:
    """For estimators on one caller's rows, or on some of them each. None if they share no unit."""
    if len(variances) < 2:
        return None
    terms = zip(*(variance.scores() for variance in variances), strict=True)
    return Joint(variances) if any(_overlap([part.units for part in term]) for term in terms) else None


def _overlap(labels: Sequence[np.ndarray]) -> bool:
    total = sum(map(len, labels))
    if labels[0].dtype.kind != "i":
        return len(np.unique(np.concatenate(labels))) < total
    seen = np.zeros(1 + max(own.max(initial=0) for own in labels), dtype=bool)
    for own in labels:
        seen[own] = True
    return bool(np.count_nonzero(seen) < total)
