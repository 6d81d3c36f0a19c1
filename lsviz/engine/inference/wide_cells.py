"""Room for the bias that the correction leaves in a cell much wider than the rest, such as the last of a long tail.

The number of knots keeps that bias small in a typical cell. A wide cell in which the correction itself is large has
more of it, and its square is then counted as variance.
"""

import numpy as np

from lsviz.engine import adjustment_constants as tuned
from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.model import Model

_STEPS = (np.arange(8) + 0.5) / 8  # where in a cell the correction is measured


class BiasAllowance:
    """For one covariate and a corrected fit. It is zero for any other."""

    def __init__(self, model: Model) -> None:
        cuts = model.partition.axes[0]
        self._middles = cuts.edges[:-1] + cuts.widths / 2
        self._shares = np.zeros(cuts.cells)
        wide = np.interp(cuts.widths * cuts.cells / cuts.span, tuned.WIDE_CELL, (0, tuned.WIDE_ALLOWANCE))
        if model.problem.sample.d == 1 and model.problem.corrects and wide.any():
            cells = np.flatnonzero(wide)
            points = cuts.edges[cells, None] + cuts.widths[cells, None] * _STEPS
            self._shares[cells] = wide[cells] * np.minimum(_correction_size(model, points).mean(axis=1), 1)

    def at(self, points: Floats) -> Floats:
        """The share by which the variance grows, at points of shape (d, n)."""
        return np.interp(points[0], self._middles, self._shares)


def _correction_size(model: Model, points: Floats) -> Floats:
    """The squared correction over the corrected fit's variance. Zero where the fit says nothing, or is exact."""
    corrected = model.evaluate(model.corrected, points.reshape(1, -1))
    change = np.nan_to_num(corrected.value - model.unsmoothed(points.reshape(1, -1)))
    ratio = np.divide(change, corrected.se, out=np.zeros_like(change), where=corrected.se > model.problem.rounding)
    return ratio.reshape(points.shape) ** 2
