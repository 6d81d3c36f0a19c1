"""Tensor-product B-splines."""

from collections.abc import Sequence
from functools import cache
from math import comb, factorial, prod
from typing import NamedTuple

import numpy as np
from scipy.special import bernoulli

from lsviz.engine.arrays import Deriv, Floats, Ints
from lsviz.engine.bases.base import Basis, Local, degree_name, tensor
from lsviz.engine.bases.partition import Cuts, Partition


class Spline(Basis):
    """B-splines of order m with ``smoothness`` continuous derivatives: each knot stands m - 1 - smoothness times.

    A jump stands m times and a kink m - 1 times. On a cyclic axis the knots repeat with the period, and the functions
    that overhang one end are those that overhang the other (de Boor, 2001).
    """

    name, title = "spline", "Spline"
    has_smoothness = True

    def __init__(self, partition: Partition, order: int, smoothness: int | None = None) -> None:
        super().__init__(partition, order, smoothness)
        self.active = order ** len(partition.axes)
        self._sequences = [_knot_sequence(cuts, order, order - 1 - self.smoothness) for cuts in partition.axes]
        self.size = prod(sequence.size for sequence in self._sequences)

    @staticmethod
    def describe(order: int) -> str:
        return f"{degree_name(order)} spline"

    @staticmethod
    def count(cells: Sequence[int], order: int, smoothness: int | None = None) -> int:
        repeats = 1 if smoothness is None else order - 1 - smoothness
        return prod(order + repeats * (number - 1) for number in cells)

    def local(self, x: Floats, deriv: Deriv) -> Local:
        factors = [self._axis(*axis) for axis in zip(self.partition.axes, self._sequences, x, deriv, strict=True)]
        return tensor(factors, [sequence.size for sequence in self._sequences])

    def _axis(self, cuts: Cuts, sequence: "_Sequence", x: Floats, deriv: int) -> Local:
        """The Cox-de Boor recursion; its last ``deriv`` steps are those of the derivative."""
        first = sequence.first[cuts.locate(x[:, 0])]
        nearby = sequence.knots[first[:, None] + np.arange(2 * self.order), None]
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
        return Local((first[:, None] + np.arange(self.order)) % sequence.size, values)

    def jumps(self, deriv: int) -> bool:
        return deriv > self.smoothness

    def error_shape(self, degree: int, z: Floats) -> Floats:
        return np.polyval(_bernoulli_polynomial(degree), z)

    def error_constant(self, r: Deriv) -> float:
        return float(abs(bernoulli(2 * self.order)[-1])) / factorial(2 * self.order)


class _Sequence(NamedTuple):
    """The knots with their repeats, the first function that is active in each cell, and how many there are in all."""

    knots: Floats
    first: Ints
    size: int


def _knot_sequence(cuts: Cuts, order: int, usual: int) -> _Sequence:
    repeats = np.full(cuts.cells + 1, usual)
    if cuts.jumps or cuts.kinks:
        repeats[np.isin(cuts.edges, cuts.kinks)] = max(order - 1, usual)
        repeats[np.isin(cuts.edges, cuts.jumps)] = order
    first = np.append(0, np.cumsum(repeats[1:-1]))
    if not cuts.cyclic:
        repeats[[0, -1]] = order
        return _Sequence(np.repeat(cuts.edges, repeats), first, int(first[-1]) + order)
    one_turn = np.repeat(cuts.edges[1:], repeats[1:])
    turns, places = np.divmod(np.arange(-order, len(one_turn) + order), len(one_turn))
    return _Sequence(one_turn[places] + turns * cuts.span, first, len(one_turn))


@cache
def _bernoulli_polynomial(degree: int) -> Floats:
    """Its coefficients, highest power first."""
    return np.array([comb(degree, j) * number for j, number in enumerate(bernoulli(degree))])
