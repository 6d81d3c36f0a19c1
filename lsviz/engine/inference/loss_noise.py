"""The small-sample adjustment under a family or a quantile, whose own model gives each row's variance.

A robust variance is nearly zero in a stretch without events, and very noisy in a tail. So independent rows take the
model's variance where that is exact, and otherwise a mix that is never less. Clusters can only add to it.
"""

import numpy as np
from scipy import sparse

from lsviz.engine import adjustment_constants as tuned
from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.losses.working import Working
from lsviz.engine.estimation.variance import Variance
from lsviz.engine.estimation.variance.reliability import RowNoise, RowSums, row_sums
from lsviz.engine.inference.small_sample import Part
from lsviz.engine.lazy import cached_property
from lsviz.engine.linalg import quadratic_forms


class LossNoise:
    """For one estimator, in its working response. ``tau`` is the quantile, if it is one."""

    def __init__(self, variance: Variance, working: Working, tau: float | None) -> None:
        self._variance, self._working, self._tau = variance, working, tau
        noise = working.noise[variance.thinned.rows]
        self._rows = RowNoise(noise, np.zeros_like(noise))

    def part(self, terms: sparse.csr_array, robust: Floats) -> Part:
        """For these combinations of the coefficients, which have this robust variance."""
        variance, zero = self._variance, np.zeros_like(robust)
        sums = row_sums(variance.form, variance.sample, variance.thinned, terms, self._rows)
        moderated, inverse = sums.variance, zero
        if self._tau is not None:  # only the rows beyond the quantile inform it
            rows = 1 / np.maximum(sums.inverse_freedom, 1e-12)
            inverse = 1 / (2 + np.maximum(2, 2 * min(self._tau, 1 - self._tau) * rows))
        elif not self._working.exact:
            own_share = 1 / (1 + tuned.PRIOR_FREEDOM * sums.inverse_freedom)
            moderated = np.maximum(moderated, own_share * robust + (1 - own_share) * moderated)
            inverse = zero + 1 / max(variance.sample.n - variance.form.rank, 2)
        if variance.sample.design.dependence:
            moderated, inverse = self._clustered(terms, robust, sums, inverse)
        unseen = zero if self._working.prior is None else quadratic_forms(terms, self._prior_covariance)
        return Part(robust, moderated, unseen, inverse, zero, zero, zero)

    def _clustered(
        self, terms: sparse.csr_array, robust: Floats, sums: RowSums, inverse: Floats
    ) -> tuple[Floats, Floats]:
        """The clusters' variance, moderated towards the model's times their design effect."""
        variance, found = self._variance, self._variance.reliability(terms)
        clusters, prior = np.minimum(found.inverse_freedom, 0.5), sums.variance
        if found.prior is not None:  # it takes the noise as even along x
            weights = variance.sample.weights
            counts = variance.thinned.stands_for * (1 if weights is None else weights[variance.thinned.rows] ** 2)
            even = sums.squares * np.average(variance.thinned.square, weights=counts)
            prior = prior * np.maximum(np.divide(found.prior, even, out=np.ones_like(even), where=even > 0), 1)
        own_share = 1 / (1 + tuned.PRIOR_FREEDOM * clusters)
        moderated = np.maximum(own_share * robust + (1 - own_share) * prior, sums.variance)
        return moderated, np.maximum(inverse, clusters * own_share + found.prior_doubt)

    @cached_property
    def _prior_covariance(self) -> Floats:
        """A S A."""
        assert self._working.prior is not None
        solver = self._variance.solver
        return self._working.prior_noise * solver @ self._working.prior @ solver.T
