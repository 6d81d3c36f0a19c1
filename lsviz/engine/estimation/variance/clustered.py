"""Independent clusters, within which the noise may be related in any way: Sigma = sum of s_g s_g'.

s_g = Pi_g' A_g e_g, where A_g is I for CR0, a constant for CR1, (I - H_g)^(-1/2) for CR2 and (I - H_g)^-1 for CR3.
For a corrected estimator, e and H are those of the regression on the bias basis. H_g is the
cluster's block of the hat matrix. CR0 is Liang and Zeger's (1986) and CR2 is Bell and McCaffrey's (2002).
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.pilot import pilot_regression
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.estimation.variance.base import Variance
from lsviz.engine.estimation.variance.cluster_blocks import Block, blocks
from lsviz.engine.estimation.variance.reliability import Reliability, chunks
from lsviz.engine.estimation.variance.scores import ScoreBlock, Scores, gathered, signed_totals
from lsviz.engine.estimation.variance.thinning import MAX_LEVERAGE, Thinned, lottery, thinned_for
from lsviz.engine.estimation.variance.whitening import Grouped, Whitening
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.sums.binning import binned_places
from lsviz.engine.sums.cross import design_matrix
from lsviz.engine.sums.tiles import Tiles
from lsviz.engine.words import count

_KEPT_CLUSTERS = 1000  # about so many stand for all in the degrees of freedom
_MOST_SHARED = 0.99  # of the noise's variance


class Clustered(Variance):
    """``residual_form`` is the regression that gives e and H. Sigma fills as blocks of clusters are added."""

    def __init__(self, regression: Regression, form: LinearForm, residual_form: LinearForm, vce: str) -> None:
        super().__init__(regression, form, np.zeros((form.size, form.size)))
        assert self.sample.design.cluster is not None
        self._column, self._residual_form, self._vce = self.sample.design.cluster, residual_form, vce
        self._clusters = self._column.units.codes
        self._scaled, self._residuals = np.empty((2, self.sample.n))  # weight * A e, and e
        self._totals: list[Floats] = []  # of the weighted regressors, over the clusters that stand for the rest

    @classmethod
    def estimate(cls, regression: Regression, tiles: Tiles, vce: str) -> list[Variance]:
        pairs = zip(regression.forms, (regression.plain, regression.widest), strict=False)
        found = [cls(regression, form, residual_form, vce) for form, residual_form in pairs]
        for block in blocks(regression.sample, regression.corrected.all_regressors):
            for variance in found:
                variance._add(block)
        return list(found)

    def _add(self, block: Block) -> None:
        form, (functions,) = self._residual_form, self._residual_form.regressors
        residuals = self.regression.y[block.rows] - block.combination(
            functions, np.tile(form.coefficients, (block.size, 1))
        )
        scaled = self._scaled_residuals(block, residuals)
        self._residuals[block.rows], self._scaled[block.rows] = residuals, scaled
        scores = block.sums(self.form.regressors, scaled)
        self.sigma += scores.T @ scores
        totals = block.sums(self.form.regressors, block.weights)
        self._totals.append(totals[self._stands_for[block.units] > 0])

    def _scaled_residuals(self, block: Block, residuals: Floats) -> Floats:
        form, controls, n, clusters = self._residual_form, self.regression.controls, self.sample.n, len(self._sizes)
        if self._vce == "hc0":
            return block.weights * residuals
        if self._vce == "hc1":
            rank = self.regression.rank(form) - (controls.nested if controls else 0)
            return block.weights * residuals * np.sqrt(clusters / (clusters - 1) * (n - 1) / max(n - rank, 1))
        power, root = -0.5 if self._vce == "hc2" else -1, np.sqrt(block.weights)
        hat = block.hat(form.regressors[0], form.solver, controls.factor if controls else None)
        return root * block.function_of(hat, lambda h: (1 - np.clip(h, 0, MAX_LEVERAGE)) ** power, root * residuals)

    @classmethod
    def whitening(cls, sample: Sample) -> Whitening:
        assert sample.clusters is not None
        pilot = pilot_regression(sample)
        return Grouped(sample, sample.clusters, shared_part(pilot.residuals(pilot.plain), sample.clusters))

    @property
    def name(self) -> str:
        return f"cluster-robust (CR{self._vce[-1]}, by {self._column.name})"

    @property
    def assumption(self) -> str:
        clusters = count(len(self._sizes), "cluster")
        return f"Rows with the same {self._column.name} may be related; the {clusters} are taken as independent."

    def scores(self) -> list[Scores]:
        return [gathered(self._column.units.values, self.form.size, self._score_blocks())]

    def _signed_totals(self, count: int, rng: np.random.Generator) -> Floats:
        return signed_totals(self._score_blocks(), self.form.size, count, rng)

    def _score_blocks(self) -> Iterator[ScoreBlock]:
        functions = self.form.all_regressors
        for block in blocks(self.sample, functions):
            yield ScoreBlock(block.units, np.arange(functions.size), block.sums([functions], self._scaled[block.rows]))

    def sigma_for(self, functions: Functions, tiles: Tiles) -> Floats:
        x, summing = self._on_binned_rows
        scores = summing @ design_matrix(functions, x)
        return (scores.T @ scores).toarray()

    @cached_property
    def thinned(self) -> Thinned:
        return thinned_for(self.regression, self._residual_form, self._residuals)

    def reliability(self, terms: sparse.csr_array) -> Reliability:
        """Satterthwaite's degrees of freedom under random effects, after Imbens and Kolesar (2016).

        With w the rows' weights in the estimate and rho their correlation, a cluster adds the variance
        a_g = (1 - rho) sum of w^2 + rho (sum of w)^2, and nu = (sum of a_g)^2 / sum of a_g^2.
        """
        clusters, controls = len(self._sizes), self.regression.controls
        rho = shared_part(self._residuals, self._clusters)
        rank = self.regression.rank(self._residual_form)
        heavy = None if self.sample.weights is None else self.sample.weights**2
        noise = np.average(self._residuals**2, weights=heavy) * self.sample.n / max(self.sample.n - rank, 1)
        parts = [self._weight_sums(terms[part] @ self.form.solver, rho) for part in chunks(terms.shape[0])]
        sum_a, sum_a_squared, sum_between, sum_of_means = np.hstack(parts)
        divisor = np.maximum(sum_a, 1e-100)
        inverse = np.clip(sum_a_squared / divisor**2, 1 / (clusters - 1), max(0.5, 1 / (clusters - 1)))
        # Fixed effects take each cluster's mean noise out of the residuals, but not out of the curve's level.
        absorbed = noise * sum_of_means * bool(controls and controls.nested)
        # The prior's part between clusters rests on their means, and is no surer than those.
        prior_inverse = (sum_between / divisor) ** 2 / (clusters - 1)
        return Reliability(inverse, np.maximum(noise * sum_a - absorbed, 0), absorbed, prior_inverse)

    def _weight_sums(self, gamma: Floats, rho: float) -> Floats:
        """At each point: the sums of a_g, of a_g^2 and of a_g's shared part, and of w^2 were w even in a cluster."""
        kept = np.flatnonzero(self._stands_for)
        counts, row_counts = self._stands_for[kept], self.thinned.stands_for
        regressors, summing, places = self._thinned_regressors
        squares = (regressors @ gamma.T) ** 2
        own, means = (1 - rho) * (summing @ squares), (np.vstack(self._totals) @ gamma.T) ** 2
        shared = rho * means
        thinning = (1 - rho) ** 2 * (row_counts * (row_counts - 1)) @ squares**2  # which it adds to own^2 on average
        second = (own**2).sum(axis=0) - thinning + counts @ (shared * (shared + 2 * own[places]))
        evenness = self._squared_mass[kept] / self._mass[kept] ** 2
        return np.array([own.sum(axis=0) + counts @ shared, second, counts @ shared, (counts * evenness) @ means])

    @cached_property
    def _thinned_regressors(self) -> tuple[sparse.csr_array, sparse.csr_array, Ints]:
        """The weighted regressors at the thinned rows, their sum over clusters, and the kept clusters' places in it."""
        rows, weights = self.thinned.rows, self.sample.weights
        regressors = design_matrix(
            self.form.all_regressors, self.sample.x, rows, None if weights is None else weights[rows]
        )
        used, places = np.unique(np.append(self._clusters[rows], np.flatnonzero(self._stands_for)), return_inverse=True)
        entries = (self.thinned.stands_for, (places[: len(rows)], np.arange(len(rows))))
        return regressors, sparse.csr_array(entries, shape=(len(used), len(rows))), places[len(rows) :]

    @cached_property
    def _on_binned_rows(self) -> tuple[Floats, sparse.csr_array]:
        x, places = binned_places(self.sample.x)
        return x, sparse.csr_array((self._scaled, (self._clusters, places)))

    @cached_property
    def _sizes(self) -> Ints:
        return np.bincount(self._clusters)

    @cached_property
    def _mass(self) -> Floats:
        return np.bincount(self._clusters, self.sample.weights).astype(float)

    @cached_property
    def _squared_mass(self) -> Floats:
        weights = self.sample.weights
        return self._mass if weights is None else np.bincount(self._clusters, weights**2).astype(float)

    @cached_property
    def _stands_for(self) -> Floats:
        """How many clusters each stands for, or 0. Large ones stay, as do those with the outermost rows."""
        chance = _KEPT_CLUSTERS * np.maximum(self._mass / self._mass.sum(), 1 / len(self._mass))
        chance[self._clusters[np.r_[: _KEPT_CLUSTERS // 10, -_KEPT_CLUSTERS // 10 : 0] % self.sample.n]] = 1
        return np.where(chance > lottery(len(chance)), np.maximum(1 / chance, 1), 0)


def shared_part(residuals: Floats, clusters: Ints) -> float:
    """rho: the correlation of two residuals in one cluster, at least 0."""
    sizes, squares = np.bincount(clusters), residuals * residuals
    products = (np.bincount(clusters, residuals) ** 2 - np.bincount(clusters, squares)) / sizes
    if len(sizes) == len(clusters) or not squares.any():
        return 0.0
    return float(np.clip(products.sum() / (len(clusters) - len(sizes)) / squares.mean(), 0, _MOST_SHARED))
