"""The sandwich covariance W Sigma W' of some coefficients, and draws from it."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.variance.scores import Scores, in_blocks, signed_totals
from lsviz.engine.lazy import cached_property
from lsviz.engine.linalg import covariance_root, quadratic_forms
from lsviz.engine.stepwise import eigen, product

_LEAST_KEPT = 0.5  # of the variance without Sigma's negative part, which the variance with it never falls below


class Sandwich(ABC):
    """``solver`` is the bread W, and ``sigma`` the meat: the covariance of Pi'y, as in section 5.2 of the paper.

    Under two-way clustering Sigma is a sum of squares less their ``overlap``, and need not be positive semidefinite
    (Cameron, Gelbach and Miller, 2011, section 2.3). Draws then come from its positive part.
    """

    def __init__(self, solver: Floats, sigma: Floats, overlap: Floats | None = None) -> None:
        self.solver, self.sigma, self._overlap = solver, sigma, overlap

    @abstractmethod
    def scores(self) -> list[Scores]:
        """The terms whose sum is Sigma. Estimators on one design have the same terms, in the same order."""

    @cached_property
    def covariance(self) -> Floats:
        """Of the coefficients."""
        return product(product(self.solver, self.sigma), self.solver.T)

    def at(self, terms: sparse.csr_array) -> Floats:
        """The variance of each of these combinations of the coefficients."""
        variance = quadratic_forms(terms, self.covariance)
        if self._overlap is None:
            return variance
        return np.maximum(variance, _LEAST_KEPT * np.square(terms @ self._root).sum(axis=1))

    def gaussian(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws of the noise in the coefficients, shape (size, count), by the plug-in method: W N(0, Sigma)."""
        return product(self._root, rng.standard_normal((count, len(self._root))).T)

    def bootstrap(self, count: int, rng: np.random.Generator) -> Floats:
        """The same by the wild bootstrap, with a random sign on each unit's score."""
        totals = self._signed_totals(count, rng)
        return self.solver @ (totals if self._overlap is None else self._shrinking @ totals)

    def _signed_totals(self, count: int, rng: np.random.Generator) -> Floats:
        size, added = len(self.sigma), [term for term in self.scores() if term.sign > 0]
        return np.sum([signed_totals(in_blocks(term, size), size, count, rng) for term in added], axis=0)

    @cached_property
    def _root(self) -> Floats:
        if self._overlap is None:
            return product(self.solver, covariance_root(self.sigma))
        return product(product(self.solver, self._shrinking), covariance_root(self.sigma + self._overlap))

    @cached_property
    def _shrinking(self) -> Floats:
        """M such that M (Sigma + overlap) M' is Sigma's positive part, in a sense that no change of basis alters."""
        assert self._overlap is not None
        whole = self.sigma + self._overlap
        scale = np.sqrt(np.where(np.diag(whole) > 0, np.diag(whole), 1))
        values, vectors = eigen(whole / scale / scale[:, None])
        vectors, roots = vectors[:, values > 1e-10], np.sqrt(values[values > 1e-10])
        if not len(roots):
            return np.zeros_like(whole)
        root, inverse = scale[:, None] * vectors * roots, (vectors / roots).T / scale
        shares, directions = eigen(product(product(inverse, self.sigma), inverse.T))
        return product(product(root, directions * np.sqrt(np.clip(shares, 0, 1))), product(directions.T, inverse))
