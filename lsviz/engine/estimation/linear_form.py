"""The four estimators of section 3 in one form: terms(x)' W Pi' y."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Bools, Deriv, Floats
from lsviz.engine.bases import Functions, Local, Stack
from lsviz.engine.lazy import cached_property
from lsviz.engine.linalg import invert
from lsviz.engine.stepwise import product
from lsviz.engine.sums.tiles import Batch, Tiles


@dataclass(frozen=True, eq=False)
class LinearForm:
    """A linear estimator. The paper's gamma(x)' is terms(x)' W / n, and its Pi stacks ``regressors``.

    ``solver`` is W, and ``moments`` is Pi'y. ``null`` and ``scale`` are as in ``Inverse``. A regression on one
    basis keeps its ``gram``, P'P; other forms leave that empty.
    """

    regressors: tuple[Functions, ...]
    terms: tuple[Functions, ...]
    solver: Floats
    moments: Floats
    null: Floats
    scale: Floats
    gram: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    @property
    def size(self) -> int:
        return len(self.moments)

    @property
    def rank(self) -> int:
        return self.size - self.null.shape[1]

    @cached_property
    def coefficients(self) -> Floats:
        return self.solver @ self.moments

    @cached_property
    def all_regressors(self) -> Functions:
        return _stacked(self.regressors)

    @cached_property
    def all_terms(self) -> Functions:
        return self.all_regressors if self.terms == self.regressors else _stacked(self.terms)

    def regressors_on(self, batch: Batch) -> Local:
        return batch.local(self.all_regressors)

    def terms_on(self, batch: Batch, deriv: Deriv | None = None) -> Local:
        return batch.local(self.all_terms, deriv)

    def terms_at(self, points: Floats, deriv: Deriv) -> sparse.csr_array:
        """One sparse row for each point of shape (d, n)."""
        return self.all_terms.at(points, deriv).rows(self.size)

    def identified(self, terms: sparse.csr_array) -> Bools:
        """Where the estimate is the same for every least squares solution."""
        if not self.null.shape[1]:
            return np.ones(terms.shape[0], dtype=bool)
        return ((terms @ self.null) ** 2).sum(axis=1) <= 1e-10 * (terms.power(2) @ self.scale**-2)


def least_squares(basis: Functions, tiles: Tiles, y: Floats) -> LinearForm:
    """The regression of y on one basis."""
    return _regressions([basis], tiles, y)[0][0]


def corrected_forms(
    basis: Functions, bias_basis: Functions, remainder: Functions | None, projected: bool, tiles: Tiles, y: Floats
) -> tuple[LinearForm, LinearForm, LinearForm]:
    """The regressions on both bases, and a corrected estimator, from one pass over the rows.

    The correction adds ``remainder``' beta~, less its fit on the main basis if ``projected``. Without a remainder the
    corrected estimator is the regression on the bias basis.
    """
    (plain, higher), cross = _regressions([basis, bias_basis], tiles, y, remainder if projected else None)
    if remainder is None:
        return plain, higher, higher
    spill = product(-plain.solver, cross)
    corrected = LinearForm(
        regressors=(basis, bias_basis),
        terms=(basis, remainder),
        solver=_triangular(plain.solver, spill, higher.solver),
        moments=np.concatenate([plain.moments, higher.moments]),
        null=_triangular(plain.null, spill, higher.null),
        scale=np.concatenate([plain.scale, higher.scale]),
    )
    return plain, higher, corrected


def _triangular(main: Floats, spill: Floats, bias: Floats) -> Floats:
    return np.block([[main, product(spill, bias)], [np.zeros((len(bias), main.shape[1])), bias]])


def _regressions(
    bases: list[Functions], tiles: Tiles, y: Floats, remainder: Functions | None = None
) -> tuple[list[LinearForm], Floats]:
    """The regression on each basis, and P'R_0 between the first basis and ``remainder``."""
    grams, moments, cross = normal_equations(bases, tiles, y, remainder)
    return [solved(*parts) for parts in zip(bases, grams, moments, strict=True)], cross


def normal_equations(
    bases: Sequence[Functions], tiles: Tiles, y: Floats, remainder: Functions | None = None
) -> tuple[list[Floats], list[Floats], Floats]:
    """P'P and P'y for each basis, and P'R_0, from one pass over the rows."""
    grams: list[Floats] = [np.zeros((basis.size, basis.size)) for basis in bases]
    moments: list[Floats] = [np.zeros(basis.size) for basis in bases]
    cross = np.zeros((bases[0].size, bases[-1].size))
    for batch in tiles:
        for basis, gram in zip(bases, grams, strict=True):
            batch.add_cross(gram, batch.local(basis), batch.local(basis), batch.weight)
        if remainder:
            batch.add_cross(cross, batch.local(bases[0]), batch.local(remainder), batch.weight)
        response = batch.take(y)
        for basis, moment in zip(bases, moments, strict=True):
            batch.add_dot(moment, batch.local(basis), response)
    return grams, moments, cross


def solved(basis: Functions, gram: Floats, moments: Floats) -> LinearForm:
    inverse = invert(gram)
    return LinearForm((basis,), (basis,), inverse.matrix, moments, inverse.null, inverse.scale, gram)


def _stacked(lists: tuple[Functions, ...]) -> Functions:
    return lists[0] if len(lists) == 1 else Stack(*lists)
