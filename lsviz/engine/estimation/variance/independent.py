"""Independent rows, whose noise may have any variance: Sigma = Pi' diag(e^2) Pi (section 5.2 of the paper).

With h the leverage, e^2 is multiplied by 1 for HC0, n / (n - df) for HC1, 1 / (1 - h) for HC2 and 1 / (1 - h)^2 for HC3
(MacKinnon and White, 1985).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.pilot import control_inflation
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.estimation.variance.base import Variance
from lsviz.engine.estimation.variance.reliability import Reliability, row_reliability
from lsviz.engine.estimation.variance.scores import Scores, signed_sums
from lsviz.engine.estimation.variance.thinning import MAX_LEVERAGE, Thinned, row_fit
from lsviz.engine.estimation.variance.whitening import Unchanged, Whitening
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.sums.binning import binned_noise
from lsviz.engine.sums.cross import add_sandwich, design_matrix, sandwich
from lsviz.engine.sums.tiles import Batch, Tiles
from lsviz.errors import InputError

INDEPENDENCE = "Rows are taken as independent."
_NEIGHBOURS = 10
_HARMLESS = 1.1  # controls that raise the variance no more can be taken out of y once, for all the tests


class Borrowed(NamedTuple):
    """The rows that the fit nearly interpolates, and the noise variance that each borrows from the others."""

    rows: Ints
    variance: Floats


class Independent(Variance):
    """``inflation`` multiplies the squared residuals: n / (n - df) for hc1, and otherwise 1."""

    def __init__(
        self, regression: Regression, form: LinearForm, sigma: Floats, vce: str, inflation: float, thinned: Thinned
    ) -> None:
        super().__init__(regression, form, sigma * inflation)
        self._vce, self._inflation, self._thinned = vce, inflation, thinned
        self._borrowed = _borrowed(thinned, self.sample)
        self.borrowing_rows = len(self._borrowed.rows)
        if self.borrowing_rows:
            scores = self._borrowed_scores()
            self.sigma += (scores.T @ scores).toarray()

    @classmethod
    def estimate(cls, regression: Regression, tiles: Tiles, vce: str) -> list[Variance]:
        """Each form has its own residuals and leverages, and all take one pass over the rows.

        For hc1, df is the plain regression's rank, and the sum of the clipped leverages for a corrected estimator.
        """
        forms, n, absorbed = regression.forms, regression.sample.n, regression.absorbed_leverage
        sigmas = [np.zeros((form.size, form.size)) for form in forms]
        thinned: list[list[Thinned]] = [[] for _ in forms]
        used = np.zeros(len(forms))
        for batch in tiles:
            for j, form in enumerate(forms):
                fit = row_fit(form, batch, regression.y, vce, absorbed)
                noise = fit.square * batch.weight if batch.weighted else fit.square
                add_sandwich(sigmas[j], batch, form.regressors_on(batch), noise)
                thinned[j].append(fit.thinned(batch))
                used[j] += np.clip(fit.leverage[batch.real], 0, MAX_LEVERAGE).sum() if vce == "hc1" else 0
        used[0] = regression.rank(forms[0])
        inflations = n / np.maximum(n - used, 1) if vce == "hc1" else np.ones(len(forms))
        return [
            cls(regression, form, sigma, vce, inflation, Thinned.joined(parts))
            for form, sigma, inflation, parts in zip(forms, sigmas, inflations, thinned, strict=True)
        ]

    @classmethod
    def whitening(cls, sample: Sample) -> Whitening | None:
        return Unchanged(sample) if control_inflation(sample) > _HARMLESS else None

    @property
    def name(self) -> str:
        return f"heteroskedasticity-robust ({self._vce.upper()})"

    @property
    def assumption(self) -> str:
        return INDEPENDENCE

    @property
    def thinned(self) -> Thinned:
        return self._thinned

    def reliability(self, terms: sparse.csr_array) -> Reliability:
        return row_reliability(self.form, self.sample, self.thinned, terms)

    def sigma_for(self, functions: Functions, tiles: Tiles) -> Floats:
        return sandwich(functions, tiles, self._binned_noise)

    def scores(self) -> list[Scores]:
        """The rows' own, and those of the variance that some of them borrow."""
        rows, functions, x = self.sample.design.rows, self.form.all_regressors, self.sample.x
        assert rows is not None
        return [
            Scores(rows, lambda places: design_matrix(functions, x, places, self._weighted_residuals[places])),
            Scores(rows[self._borrowed.rows], lambda places: self._borrowed_scores()[places]),
        ]

    def _signed_totals(self, count: int, rng: np.random.Generator) -> Floats:
        """Tile by tile, which is several times as fast as through the scores."""
        form, absorbed = self.form, self.regression.absorbed_leverage
        totals = np.zeros((form.size, count))
        tiles = Tiles(self.sample.x, form.regressors, self.sample.weights, every_row=True)
        for batch in tiles.passing("Bootstrapping the band"):
            numbers, values = form.regressors_on(batch)
            scores = (values * (np.sqrt(self._squares(batch, absorbed)) * batch.weight)[:, None]).astype(np.float32)
            for active, score in zip(numbers, scores, strict=True):
                totals[active] += signed_sums(score, count, rng)
        if self.borrowing_rows:
            totals += self._borrowed_scores().T @ rng.choice([-1.0, 1.0], (self.borrowing_rows, count))
        return totals

    @cached_property
    def _weighted_residuals(self) -> Floats:
        """Scaled as ``vce`` says."""
        sample, absorbed, result = self.sample, self.regression.absorbed_leverage, np.empty(self.sample.n)
        for batch in Tiles(sample.x, self.form.regressors, sample.weights):
            fit = row_fit(self.form, batch, self.regression.y, self._vce, absorbed)
            batch.put(result, np.copysign(np.sqrt(self._inflation * fit.square), fit.residual) * batch.weight)
        return result

    @cached_property
    def _binned_noise(self) -> Floats:
        sample, absorbed = self.sample, self.regression.absorbed_leverage
        noise = np.empty(sample.n)
        for batch in Tiles(sample.x, self.form.regressors, sample.weights):
            batch.put(noise, self._squares(batch, absorbed))
        noise[self._borrowed.rows] += self._borrowed.variance
        return binned_noise(sample.x, noise, sample.weights)

    def _squares(self, batch: Batch, absorbed: Floats | None) -> Floats:
        return self._inflation * row_fit(self.form, batch, self.regression.y, self._vce, absorbed).square

    def _borrowed_scores(self) -> sparse.csr_array:
        (rows, variance), weights = self._borrowed, self.sample.weights
        deviation = np.sqrt(variance) * (1 if weights is None else weights[rows])
        return design_matrix(self.form.all_regressors, self.sample.x, rows, deviation)


def _borrowed(thinned: Thinned, sample: Sample) -> Borrowed:
    """A row with leverage above the clip has too small a residual: none at all if the fit passes through it.

    It borrows the missing share of its variance from the whole sample or from its neighbours, whichever is noisier.
    """
    thin = thinned.influence > MAX_LEVERAGE
    if not thin.any():
        return Borrowed(thinned.rows[:0], np.zeros(0))
    if thin.all():
        raise InputError("Too few rows: the fit passes through them all. Use fewer knots or a lower order.")
    low, high = sample.bounds.T
    unit = (sample.x[:, thinned.rows].T - low) / (high - low)
    nearest = KDTree(unit[~thin]).query(unit[thin], k=range(1, min(_NEIGHBOURS, int(np.sum(~thin))) + 1))[1]
    squares = thinned.square[~thin]
    noise = np.maximum(squares[nearest].mean(axis=1), np.average(squares, weights=thinned.stands_for[~thin]))
    missing = np.minimum((thinned.influence[thin] - MAX_LEVERAGE) / (1 - MAX_LEVERAGE), 1)
    return Borrowed(thinned.rows[thin], missing * noise)
