"""A simple model of how the rows depend on each other, under which knots can be tested before the variance is known."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.pilot import pilot_regression, without_controls
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.linalg import invert
from lsviz.engine.sums.cross import design_matrix, gram
from lsviz.engine.sums.tiles import Tiles


class Whitening(ABC):
    """A transform T of the rows that would leave the noise independent. Sampling weights play no part in it."""

    absorbed = 0  # the degrees of freedom that T takes from the rows
    freedom = np.inf  # those with which T itself is known

    def __init__(self, sample: Sample) -> None:
        self.sample = without_controls(sample)

    @abstractmethod
    def sums(self, functions: Functions) -> tuple[Floats, Floats, float]:
        """(TP)'TP, (TP)'Ty and (Ty)'Ty, where P holds the functions at the rows."""

    def misfit(self, functions: Functions) -> tuple[float, int]:
        """The residual sum of squares of the transformed regression, and its rank."""
        cross, moments, total = self.sums(functions)
        inverse = invert(cross)
        return float(total - moments @ inverse.matrix @ moments), len(cross) - inverse.null.shape[1] + self.absorbed

    @abstractmethod
    def inflation(self, functions: Functions) -> float:
        """The mean variance of a fit on these functions, over what it would be with independent rows."""


class Grouped(Whitening):
    """Rows of a group share a part ``rho`` of the noise's variance, so T takes part of its mean from each.

    That is the random-effects transform. With ``rho`` of 1 it is the fixed-effects one, which takes the whole mean.
    """

    def __init__(self, sample: Sample, groups: Ints, rho: float) -> None:
        super().__init__(sample)
        self._rho, sizes = rho, np.bincount(groups)
        self._taken = rho / (1 - rho + sizes * rho)  # T'T = I - taken 11' within a group
        self._summing = sparse.csr_array((np.ones(sample.n), (groups, np.arange(sample.n))))
        self.absorbed = len(sizes) if rho == 1 else 0

    def sums(self, functions: Functions) -> tuple[Floats, Floats, float]:
        y, rows = self.sample.y, design_matrix(functions, self.sample.x)
        totals, y_totals = self._summing @ rows, self._summing @ y
        taken = totals.multiply(self._taken[:, None]).T
        cross = gram(functions, Tiles(self.sample.x, [functions])) - (taken @ totals).toarray()
        return cross, rows.T @ y - taken @ y_totals, float(y @ y - self._taken @ y_totals**2)

    def inflation(self, functions: Functions) -> float:
        if self.absorbed:
            return 1.0
        totals = self._summing @ design_matrix(functions, self.sample.x)
        inverse = invert(gram(functions, Tiles(self.sample.x, [functions])))
        shared = np.vdot(inverse.matrix, (totals.T @ totals).toarray()) / (functions.size - inverse.null.shape[1])
        return float(1 - self._rho + self._rho * shared)


def within_fixed_effects(sample: Sample) -> Grouped | None:
    """If a factor is absorbed, only the differences within its levels say anything about the curve."""
    controls = pilot_regression(sample).controls if sample.controls else None
    return Grouped(sample, controls.factor.codes, 1.0) if controls and controls.factor else None
