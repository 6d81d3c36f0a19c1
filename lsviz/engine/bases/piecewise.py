"""Piecewise polynomials: a separate polynomial of total degree below m in each cell."""

from collections.abc import Sequence
from functools import cache
from math import comb, factorial, prod

import numpy as np
from numpy.polynomial import legendre
from scipy.special import eval_sh_legendre

from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.bases.base import Basis, Local, degree_name
from lsviz.engine.bases.partition import Partition


class Piecewise(Basis):
    """Products of Legendre polynomials, orthonormal on each cell."""

    name, title = "piecewise", "Piecewise"

    def __init__(self, partition: Partition, order: int, smoothness: int | None = None) -> None:
        super().__init__(partition, order)
        self._degrees = np.array(_exponents(len(partition.axes), order - 1))
        self.active = len(self._degrees)
        self.size = partition.n_cells * self.active

    @staticmethod
    def describe(order: int) -> str:
        return f"piecewise {degree_name(order)} fit"

    @staticmethod
    def count(cells: Sequence[int], order: int, smoothness: int | None = None) -> int:
        return prod(cells) * comb(len(cells) + order - 1, order - 1)

    def local(self, x: Floats, deriv: Deriv) -> Local:
        cell, places, widths = self.partition.position(x)
        values = np.ones((1, 1, 1))
        for z, width, q, degrees in zip(places, widths, deriv, self._degrees.T, strict=True):
            polynomials = legendre.legvander(2 * z - 1, self.order - 1).transpose(0, 2, 1)
            values = values * (_derivative_matrix(self.order, q)[degrees] @ polynomials) / width[:, None] ** q
        return Local(cell[:, None] * self.active + np.arange(self.active), values)

    def jumps(self, deriv: int) -> bool:
        return True

    def error_indices(self) -> list[Deriv]:
        return [u for u in _exponents(len(self.partition.axes), self.order) if sum(u) == self.order]

    def error_shape(self, degree: int, z: Floats) -> Floats:
        return eval_sh_legendre(degree, z) / comb(2 * degree, degree)

    def error_constant(self, r: Deriv) -> float:
        return prod(1 / ((2 * j + 1) * factorial(j) ** 2 * comb(2 * j, j) ** 2) for j in r)

    def variance_constant(self, deriv: Deriv) -> float:
        squares = [_derivative_matrix(self.order, q) ** 2 @ (1 / (2 * np.arange(self.order) + 1)) for q in deriv]
        return float(sum(prod(square[j] for square, j in zip(squares, u, strict=True)) for u in self._degrees))

    def density_powers(self, u: Deriv, r: Deriv) -> tuple[Deriv, Deriv]:
        return r, tuple(2 * (a - b) for a, b in zip(u, r, strict=True))


@cache
def _exponents(d: int, degree: int) -> list[Deriv]:
    """Of the monomials in d covariates up to this total degree."""
    if d == 0:
        return [()]
    return [(first, *rest) for first in range(degree + 1) for rest in _exponents(d - 1, degree - first)]


@cache
def _derivative_matrix(order: int, deriv: int) -> Floats:
    """Row j: the Legendre coefficients of the derivative in z of sqrt(2j + 1) P_j(2z - 1)."""
    coefficients = legendre.legder(np.diag(np.sqrt(2 * np.arange(order) + 1.0)), deriv, scl=2)
    return np.pad(coefficients, ((0, order - len(coefficients)), (0, 0))).T
