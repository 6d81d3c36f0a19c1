"""The leading approximation error of Assumption 4, which the plug-in correction estimates."""

from math import factorial

import numpy as np

from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.bases import Basis, Functions, Local


def error_terms(basis: Basis, deriv: Deriv) -> list[tuple[Deriv, Deriv]]:
    """The pairs (u, r = u - q) over Lambda_m, without those where r has a negative entry."""
    pairs = [(u, tuple(a - b for a, b in zip(u, deriv, strict=True))) for u in basis.error_indices()]
    return [(u, r) for u, r in pairs if min(r) >= 0]


class LeadingError(Functions):
    """R_q(x): minus the leading error of ``basis`` in approximating each function of ``source``.

    R_q(x) = sum over u of d^u source(x) * product over axes of b^r S_r(z) / r!
    """

    def __init__(self, basis: Basis, source: Functions) -> None:
        self.basis, self.source = basis, source
        self.size, self.active, self.degree = source.size, source.active, source.degree
        self.blocks = basis.blocks.refined(source.blocks)

    def local(self, x: Floats, deriv: Deriv) -> Local:
        parts = [(self.source.local(x, u), self._shape(x, r)) for u, r in error_terms(self.basis, deriv)]
        if not parts:
            numbers, values = self.source.local(x, deriv)
            return Local(numbers, np.zeros_like(values))
        return Local(parts[0][0].numbers, np.sum([part.values * shape[:, None] for part, shape in parts], axis=0))

    def _shape(self, x: Floats, r: Deriv) -> Floats:
        shape = np.ones(x.shape[1:])
        for z, width, degree in zip(*self.basis.partition.position(x)[1:], r, strict=True):
            shape *= width**degree * self.basis.error_shape(degree, z) / factorial(degree)
        return shape
