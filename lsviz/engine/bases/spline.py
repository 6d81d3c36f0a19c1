"""Tensor-product B-splines."""

from collections.abc import Sequence
from functools import cache
from math import comb, factorial, prod

import numpy as np
from scipy.special import bernoulli

from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.bases.base import Basis, Local, degree_name, tensor
from lsviz.engine.bases.partition import Cuts, Partition


class Spline(Basis):
    """B-splines of order m with ``smoothness`` continuous derivatives: each knot stands m - 1 - smoothness times."""

    name, title = "spline", "Spline"
    has_smoothness = True

    def __init__(self, partition: Partition, order: int, smoothness: int | None = None) -> None:
        super().__init__(partition, order, smoothness)
        self.active = order ** len(partition.axes)
        self._repeats = order - 1 - self.smoothness
        self._sequences = [
            np.repeat(cuts.edges, [order, *[self._repeats] * (cuts.cells - 1), order]) for cuts in partition.axes
        ]

    @staticmethod
    def describe(order: int) -> str:
        return f"{degree_name(order)} spline"

    @staticmethod
    def count(cells: Sequence[int], order: int, smoothness: int | None = None) -> int:
        repeats = 1 if smoothness is None else order - 1 - smoothness
        return prod(order + repeats * (number - 1) for number in cells)

    def local(self, x: Floats, deriv: Deriv) -> Local:
        factors = [self._axis(*axis) for axis in zip(self.partition.axes, self._sequences, x, deriv, strict=True)]
        return tensor(factors, [len(sequence) - self.order for sequence in self._sequences])

    def _axis(self, cuts: Cuts, sequence: Floats, x: Floats, deriv: int) -> Local:
        """The Cox-de Boor recursion; its last ``deriv`` steps are those of the derivative."""
        first = cuts.locate(x[:, 0]) * self._repeats
        nearby = sequence[first[:, None] + np.arange(2 * self.order), None]
        values = np.full((len(x), 1, x.shape[1]), float(deriv < self.order))
        for step in range(1, self.order):
            left, right = nearby[:, self.order - step : self.order], nearby[:, self.order : self.order + step]
            if step < self.order - deriv:
                rising = values * ((x[:, None] - left) / (right - left))
                falling = values - rising
            else:
                rising = values * (step * cuts.span / (right - left))
                falling = -rising
            values = np.zeros((len(x), step + 1, x.shape[1]))
            values[:, :-1] = falling
            values[:, 1:] += rising
        return Local(first[:, None] + np.arange(self.order), values)

    def jumps(self, deriv: int) -> bool:
        return deriv > self.smoothness

    def error_shape(self, degree: int, z: Floats) -> Floats:
        return np.polyval(_bernoulli_polynomial(degree), z)

    def error_constant(self, r: Deriv) -> float:
        return float(abs(bernoulli(2 * self.order)[-1])) / factorial(2 * self.order)


@cache
def _bernoulli_polynomial(degree: int) -> Floats:
    """Its coefficients, highest power first."""
    return np.array([comb(degree, j) * number for j, number in enumerate(bernoulli(degree))])
