"""Splines of many sizes in one covariate, competing by RSS + 3K on rows that are weighted by their noise.

A test for a local feature on the automatic knots has little power, since the rule has already spent knots on it. Here
the best spline with the feature meets the best without, so those knots are paid for.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse, special
from scipy.interpolate import BSpline

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.bases import Spline
from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.bases.spacing import balanced_knots
from lsviz.engine.estimation.pilot import without_controls
from lsviz.engine.estimation.regression import regress
from lsviz.engine.estimation.variance import variances
from lsviz.engine.inference.smoothing import nearby_mean
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.design import Column
from lsviz.engine.inputs.heaps import heaps
from lsviz.engine.inputs.sample import Sample
from lsviz.errors import InputError

PER_FUNCTION = 3  # noise variances
_COUNTS = (0, 1, 2, 3, 4, 6, 9, 13, 19, 28, 42, 63, 94, 141)  # of knots, for the quadratic splines
_ALWAYS, _HOPELESS = 13, 20  # past this count, the contest ends once a spline trails the best by so much
_MOST_BINS = 1500
_NOISE_ROWS = 40  # that the noise is averaged over, or a tenth of the rows
_NOISE_FLOOR = 0.1  # of the mean, since a stretch without events has no residuals
_LEAST_VALUES = 10
_DUMMY = "the rows under test"


class Entrant(NamedTuple):
    """A spline's fit to the bins, and its ``criterion``. ``basis`` is orthonormal, and ``terms`` gives it anywhere."""

    order: int
    knots: Floats
    basis: Floats
    residuals: Floats
    criterion: float
    terms: Callable[[Floats], Floats]


class Contest:
    """The rows ``x`` and ``y``, without the controls' effect, in bins that begin at ``starts``.

    A bin has the mean ``places`` and ``means``, and ``root`` is one over that mean's standard deviation. Heaps are left
    out, since they may differ for reasons of their own. ``declared`` breaks are free in every spline.
    """

    def __init__(self, sample: Sample, declared: Sequence[float] = ()) -> None:
        kept = ~np.isin(sample.x[0], heaps(sample.x[0])[0])
        self.x, self.y = sample.x[0][kept], without_controls(sample).y[kept]
        self._sample, self._declared, self.ends = sample, declared, sample.bounds[0]
        self.starts = _bin_starts(self.x)
        weights = np.ones(len(self.y)) if sample.weights is None else sample.weights[kept]
        mass = np.add.reduceat(weights, self.starts)
        self.places, self.means = (np.add.reduceat(weights * v, self.starts) / mass for v in (self.x, self.y))
        self.root = np.sqrt(mass)
        self.entrants: list[Entrant] = []
        if len(self.starts) >= _LEAST_VALUES:
            squares = np.add.reduceat(self._noise(weights) * weights**2, self.starts)
            self.root = mass / np.sqrt(np.maximum(squares, (100 * sample.rounding * mass) ** 2))
            self.entrants = list(self._entrants())

    def steps(self, entrant: Entrant) -> tuple[Floats, Floats]:
        """The size and the gain of a step after each bin but the last.

        With Q the basis and s the step, it gains (s'e)^2 / (s's - |Q's|^2). Running sums give that for every place.
        """
        below, overlap = np.cumsum(self.root**2)[:-1], np.cumsum(entrant.basis * self.root[:, None], axis=0)[:-1]
        left, score = below - np.einsum("ij,ij->i", overlap, overlap), -np.cumsum(self.root * entrant.residuals)[:-1]
        sizes = np.divide(score, left, out=np.zeros_like(left), where=left > 1e-7 * below)
        return sizes, sizes * score

    def beside_step(self, entrant: Entrant, after: int, size: float) -> Floats:
        """The spline's part, at each bin, of its fit with a step after this bin."""
        rest = self.root * (self.means - size * (np.arange(len(self.root)) > after))
        return entrant.basis @ (rest @ entrant.basis) / self.root

    def win_apart(self, at: float, mean: float, variance: float) -> float:
        """By how much the best spline beats the best that must also fit one more mean, such as a heap's."""
        criteria, misses = np.array([entrant.criterion for entrant in self.entrants]), []
        for entrant in self.entrants:
            (terms,) = entrant.terms(np.array([at]))
            misses.append((mean - terms @ ((self.means * self.root) @ entrant.basis)) ** 2 / (variance + terms @ terms))
        return float(np.min(criteria + misses) - criteria.min())

    def spline(self, entrant: Entrant) -> Spline:
        """The same functions, for a regression on all the rows."""
        breaks = Cuts(self.ends, jumps=tuple(Cuts.at(self._declared, self.ends).knots.tolist()))
        return Spline(Partition((breaks.with_knots(entrant.knots),)), entrant.order)

    def p_value(self, entrant: Entrant, marked: Bools) -> float | None:
        """Of a dummy for some of the sample's rows beside a spline, under the study design. None if it adds nothing."""
        sample, dummy, spline = self._sample, Column(Axis(_DUMMY), marked.astype(float)), self.spline(entrant)
        design = replace(sample.design, controls=(*sample.design.controls, dummy))
        try:
            regression, tiles = regress(replace(sample, design=design), spline)
        except InputError:
            return None
        if not regression.controls or _DUMMY not in regression.controls.names:
            return None
        variance, form = variances(regression, tiles, "hc2")[0], regression.plain
        terms = sparse.eye_array(form.size, format="csr")[[spline.size + regression.controls.names.index(_DUMMY)]]
        t = abs((terms @ form.coefficients)[0]) / max(np.sqrt(variance.at(terms)[0]), 100 * sample.rounding)
        return float(2 * special.stdtr(1 / max(variance.reliability(terms).inverse_freedom[0], 1e-6), -t))

    def _entrants(self) -> Iterator[Entrant]:
        """A constant, a line, and ever finer quadratic splines."""
        least = np.inf
        for order, n_knots in ((1, 0), (2, 0), *((3, k) for k in _COUNTS if k + 3 <= len(self.starts) / 2)):
            yield (entrant := self._fit(order, n_knots))
            least = min(least, entrant.criterion)
            if n_knots >= _ALWAYS and entrant.criterion > least + _HOPELESS:
                return

    def _fit(self, order: int, n_knots: int) -> Entrant:
        knots, (low, high) = balanced_knots(n_knots, self.x), self.ends
        inner = np.sort([*Cuts.at(knots, self.ends).knots, *np.repeat(Cuts.at(self._declared, self.ends).knots, order)])
        sequence = np.concatenate([np.zeros(order), (inner - low) / (high - low), np.ones(order)])

        def splines(x: Floats) -> Floats:
            return BSpline.design_matrix(np.clip((x - low) / (high - low), 0, 1), sequence, order - 1).toarray()

        design = splines(self.places) * self.root[:, None]
        gram = design.T @ design
        scale = np.sqrt(np.maximum(np.diag(gram), 1e-12 * gram.max()))
        values, vectors = np.linalg.eigh(gram / np.outer(scale, scale))
        rotation = vectors[:, values > 1e-9] / np.sqrt(values[values > 1e-9]) / scale[:, None]
        basis, y = design @ rotation, self.means * self.root
        residuals = y - basis @ (y @ basis)
        criterion = float(residuals @ residuals) + PER_FUNCTION * basis.shape[1]
        return Entrant(order, knots, basis, residuals, criterion, lambda x: splines(x) @ rotation)

    def _noise(self, weights: Floats) -> Floats:
        """Each row's variance: a running mean of the squared residuals of a generous spline with its best step."""
        n, bins = len(self.x), len(self.starts)
        generous = self._fit(3, min(round(1.5 * n ** (1 / 3)), bins // 5, 60))
        sizes, gains = self.steps(generous)
        after = int(np.argmax(gains))
        fitted = self.beside_step(generous, after, sizes[after]) + sizes[after] * (np.arange(bins) > after)
        squares = (weights * (self.y - np.repeat(fitted, np.diff(self.starts, append=n)))) ** 2
        squares *= n / max(n - generous.basis.shape[1] - 1, 1)
        nearby = partial(nearby_mean, self.x[None], used=np.ones(n), rows=max(_NOISE_ROWS, n / 10))
        noise = nearby(squares) / (np.maximum(nearby(weights**2), 1e-300) if np.ptp(weights) else weights**2)
        return np.maximum(noise, _NOISE_FLOOR * squares.sum() / (weights @ weights))


def _bin_starts(x: Floats) -> Ints:
    """Each value's first row, or for a long sample those of runs that are short in both count and length."""
    starts = np.flatnonzero(np.append(True, x[1:] != x[:-1]))
    if len(starts) <= _MOST_BINS:
        return starts
    steps = np.arange(_MOST_BINS // 2) / (_MOST_BINS // 2)
    return np.unique(np.searchsorted(x, np.append(x[(steps * len(x)).astype(int)], x[0] + steps * (x[-1] - x[0]))))
