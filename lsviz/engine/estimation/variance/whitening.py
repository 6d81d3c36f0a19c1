"""A simple model of how the rows depend on each other, under which knots can be tested before the variance is known."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.adjustment import Adjusted
from lsviz.engine.estimation.pilot import pilot_regression
from lsviz.engine.estimation.regression import control_columns
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.linalg import invert
from lsviz.engine.sums.cross import design_matrix, gram
from lsviz.engine.sums.tiles import Tiles


class Whitening(ABC):
    """A transform T of the rows that would leave the noise independent. Sampling weights play no part in it."""

    effect = 1.0  # how many times the dependence that T leaves raises a chance fall in the squares
    freedom = np.inf  # the degrees of freedom with which T itself is known

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.controls = pilot_regression(sample).controls if sample.controls else None
        self.y = self.controls.y if self.controls else sample.y

    @abstractmethod
    def sums(self, functions: Functions) -> tuple[Floats, Floats, float]:
        """(TP)'TP, (TP)'Ty and (Ty)'Ty, where P holds the functions at the rows."""

    @property
    def rival(self) -> tuple[float, "Whitening"] | None:
        """Another model that the rows leave plausible, and its probability."""
        return None

    def misfit(self, functions: Functions) -> tuple[float, int]:
        """The residual sum of squares of the transformed regression, with the controls, and its rank."""
        cross, moments, total = self.sums(Adjusted(functions, self.controls) if self.controls else functions)
        inverse = invert(cross)
        rank = len(cross) - inverse.null.shape[1] + (self.controls.absorbed_rank if self.controls else 0)
        return float(total - moments @ inverse.matrix @ moments), rank

    @abstractmethod
    def inflation(self, functions: Functions) -> float:
        """The mean variance of a fit on these functions, over what it would be with independent rows."""


class Unchanged(Whitening):
    """For independent rows whose controls have to be in each test."""

    def sums(self, functions: Functions) -> tuple[Floats, Floats, float]:
        tiles = Tiles(self.sample.x, [functions])
        cross, moments = np.zeros((functions.size,) * 2), np.zeros(functions.size)
        for batch in tiles:
            batch.add_cross(cross, batch.local(functions), batch.local(functions), batch.weight)
            batch.add_dot(moments, batch.local(functions), batch.take(self.y))
        return cross, moments, float(self.y @ self.y)

    def inflation(self, functions: Functions) -> float:
        return 1.0


class Grouped(Unchanged):
    """The random-effects transform, for groups whose rows share a part ``rho`` of the noise's variance."""

    def __init__(self, sample: Sample, groups: Ints, rho: float) -> None:
        super().__init__(sample)
        self._rho = rho
        self._taken = rho / (1 - rho + np.bincount(groups) * rho)  # T'T = I - taken 11' within a group
        self._summing = sparse.csr_array((np.ones(sample.n), (groups, np.arange(sample.n))))
        self.effect = max(self._left_over(groups), 1.0)

    def sums(self, functions: Functions) -> tuple[Floats, Floats, float]:
        cross, moments, total = super().sums(functions)
        if not self._rho:
            return cross, moments, total
        totals, y_totals = self._summing @ design_matrix(functions, self.sample.x), self._summing @ self.y
        taken = totals.multiply(self._taken[:, None]).T
        return cross - (taken @ totals).toarray(), moments - taken @ y_totals, float(total - self._taken @ y_totals**2)

    def _left_over(self, groups: Ints) -> float:
        """Rao and Scott's correction: the transformed pilot's cluster-robust variance over its classical one.

        It is well above 1 in a panel with fixed effects whose x and noise both move slowly.
        """
        (functions,) = pilot_regression(self.sample).plain.regressors
        cross, moments, _ = self.sums(functions)
        inverse, rows = invert(cross), design_matrix(functions, self.sample.x)
        residuals = self.y - rows @ (inverse.matrix @ moments)
        whitened = residuals - (self._taken * (self._summing @ residuals))[groups]
        scores, rank = self._summing.multiply(whitened) @ rows, len(cross) - inverse.null.shape[1]
        classical = rank * (residuals @ whitened) / (self.sample.n - control_columns(self.sample))
        return float(np.vdot(inverse.matrix, (scores.T @ scores).toarray()) / classical) if classical > 0 else 1.0

    def inflation(self, functions: Functions) -> float:
        totals = self._summing @ design_matrix(functions, self.sample.x)
        inverse = invert(gram(functions, Tiles(self.sample.x, [functions])))
        shared = np.vdot(inverse.matrix, (totals.T @ totals).toarray()) / (functions.size - inverse.null.shape[1])
        return float(1 - self._rho + self._rho * shared)
