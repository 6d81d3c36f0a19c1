"""A linear form with its robust variance (section 5.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.sums.tiles import Batch, Tiles
from lsviz.errors import InputError

MAX_LEVERAGE = 0.9
_DIGEST = 100  # rows kept for each unit of leverage, that is, for each basis function
_NEIGHBOURS = 10


class Digest(NamedTuple):
    """Rows drawn in proportion to their leverage, each standing for ``stands_for`` rows. Thin cells are kept whole."""

    rows: Ints
    stands_for: Floats
    leverage: Floats
    influence: Floats  # the leverage, except for the plug-in correction: see _influence
    square: Floats  # the scaled residual, squared


class Lent(NamedTuple):
    """The rows that the fit nearly interpolates, and the noise variance that each borrows from the others."""

    rows: Ints
    variance: Floats


@dataclass(frozen=True, eq=False)
class Estimator:
    """``sigma`` is Pi' diag(e^2) Pi, with the residuals e scaled as ``vce`` says. All is in standardised y."""

    form: LinearForm
    sample: Sample
    vce: str
    sigma: Floats
    inflation: float  # of the squared residuals: n / (n - df) for hc1
    digest: Digest
    lent: Lent

    @cached_property
    def covariance(self) -> Floats:
        """Of the form's coefficients."""
        return self.form.solver @ self.sigma @ self.form.solver.T

    def variance(self, terms: sparse.csr_array) -> Floats:
        return np.maximum(terms.multiply(terms @ self.covariance).sum(axis=1), 0)

    def squares(self, batch: Batch) -> Floats:
        """The scaled residuals, squared."""
        return self.inflation * _squares(self.form, batch, self.sample.y, self.vce)[0]

    def residuals(self, batch: Batch) -> Floats:
        return batch.take(self.sample.y) - batch.combine(self.form.terms_on(batch), self.form.coefficients)


def studentize(forms: Sequence[LinearForm], sample: Sample, tiles: Tiles, vce: str) -> list[Estimator]:
    """Give each form its variance, from its own residuals and leverages, in one pass over the rows.

    The first form is a plain regression. For hc1 its degrees of freedom are its rank, and those of the others are the
    sums of their clipped leverages.
    """
    sigmas = [np.zeros((form.size, form.size)) for form in forms]
    digests: list[list[Digest]] = [[] for _ in forms]
    used = np.zeros(len(forms))
    for batch in tiles:
        for j, form in enumerate(forms):
            square, leverage, clipped = _squares(form, batch, sample.y, vce)
            regressors = form.regressors_on(batch)
            batch.add_cross(sigmas[j], regressors, regressors, square * batch.weight)
            digests[j].append(_digest(batch, leverage, _influence(form, batch, leverage), square))
            used[j] += np.vdot(clipped, batch.weight) if vce == "hc1" else 0
    used[0] = forms[0].size - forms[0].null.shape[1]
    return [_finished(*parts, sample, vce) for parts in zip(forms, sigmas, digests, used, strict=True)]


def _squares(form: LinearForm, batch: Batch, y: Floats, vce: str) -> tuple[Floats, Floats, Floats]:
    """The squared residuals as ``vce`` scales them, the leverages, and the clipped leverages."""
    terms = form.terms_on(batch)
    leverage = batch.quadratic(terms, form.solver, form.regressors_on(batch))
    clipped = np.clip(leverage, 0, MAX_LEVERAGE)
    square = batch.take(y)
    square -= batch.combine(terms, form.coefficients)
    square *= square
    if vce in ("hc2", "hc3"):
        square /= 1 - clipped if vce == "hc2" else (1 - clipped) ** 2
    return square, leverage, clipped


def _influence(form: LinearForm, batch: Batch, leverage: Floats) -> Floats:
    """A row's own weight in the plug-in estimate can be anything, so its leverage in the two regressions stands in."""
    if form.terms == form.regressors:
        return np.abs(leverage)
    main, bias = (batch.local(functions) for functions in form.regressors)
    size = form.regressors[0].size
    return np.maximum(batch.quadratic(main, form.solver, main), batch.quadratic(bias, form.solver[size:, size:], bias))


def _digest(batch: Batch, leverage: Floats, influence: Floats, square: Floats) -> Digest:
    chosen = np.divmod(np.flatnonzero((influence > _lottery(leverage.shape[1])) & batch.real), leverage.shape[1])
    stands_for = np.maximum(1, 1 / (_DIGEST * influence[chosen]))
    return Digest(batch.rows_at(*chosen), stands_for, leverage[chosen], influence[chosen], square[chosen])


@cache
def _lottery(length: int) -> Floats:
    """Thresholds spread evenly over (0, 1 / _DIGEST) in every stretch of a tile: the golden-ratio sequence."""
    return (np.arange(1, length + 1) * (np.sqrt(5) - 1) / 2) % 1 / _DIGEST


def _finished(form: LinearForm, sigma: Floats, parts: list[Digest], used: float, sample: Sample, vce: str) -> Estimator:
    digest = Digest(*(np.concatenate(column) for column in zip(*parts, strict=True)))
    lent = _lent(digest, sample)
    inflation = sample.n / max(sample.n - used, 1) if vce == "hc1" else 1.0
    sigma *= inflation
    if len(lent.rows):
        regressors = form.regressors_at(sample.x[:, lent.rows])
        sigma += (regressors.T @ regressors.multiply(lent.variance[:, None])).toarray()
    return Estimator(form, sample, vce, sigma, inflation, digest, lent)


def _lent(digest: Digest, sample: Sample) -> Lent:
    """A row with leverage above the clip has too small a residual: none at all if the fit passes through it.

    It borrows the missing share of its variance from the whole sample or from its neighbours, whichever is noisier.
    """
    thin = digest.influence > MAX_LEVERAGE
    if not thin.any():
        return Lent(digest.rows[:0], np.zeros(0))
    if thin.all():
        raise InputError("Too few rows: the fit passes through them all. Use fewer knots or a lower order.")
    low, high = sample.bounds.T
    unit = (sample.x[:, digest.rows].T - low) / (high - low)
    nearest = KDTree(unit[~thin]).query(unit[thin], k=range(1, min(_NEIGHBOURS, int(np.sum(~thin))) + 1))[1]
    squares = digest.square[~thin]
    noise = np.maximum(squares[nearest].mean(axis=1), np.average(squares, weights=digest.stands_for[~thin]))
    missing = np.minimum((digest.influence[thin] - MAX_LEVERAGE) / (1 - MAX_LEVERAGE), 1)
    return Lent(digest.rows[thin], missing * noise)
