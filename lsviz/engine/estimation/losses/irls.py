"""Odds and rates, by iteratively reweighted least squares (Nelder and Wedderburn, 1972).

Each step regresses z = eta + (y - mu) / v on the basis, with weights w v, where v is the family's variance function.

A stretch without events would send eta to minus infinity. The safeguard is a weak penalty S: a normal prior on each
second difference of eta from cell to cell. It fades as rows grow, and the limits allow for it through A S A, with A
the inverse of the penalised information.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Basis
from lsviz.engine.bases.roughness import difference_penalty
from lsviz.engine.estimation.linear_form import solved
from lsviz.engine.estimation.losses.families import Family
from lsviz.engine.estimation.losses.working import Working, reweighted
from lsviz.engine.estimation.penalty import Smooth
from lsviz.engine.estimation.penalty import smooth as penalised
from lsviz.engine.estimation.regression import Regression, regress, regress_as_given
from lsviz.engine.inputs.design import Design
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.sums.cross import combination
from lsviz.engine.sums.tiles import Tiles
from lsviz.engine.words import count, listing
from lsviz.errors import InputError

PRIOR_SD = 3.0  # of a second difference. At 2 the band misses a steep U, and at 4 it is wider for nothing
_MOST_STEPS = 60
_FIRST_STEP, _SAFE_STEP = 4.0, 0.5  # changes in eta: the most from a start, and one that needs no check
_FAINTEST = 1e-13  # of the mean's variance function: the least weight that a row keeps
_MANY_ROWS, _RUN = 50_000, 64  # with more rows, the start is a fit to the means of such runs of them
_THIN_LEVELS = 20  # rows for each fixed effect, below which a logit's are biased enough to mention


class _Step(NamedTuple):
    """A weighted fit. Its Gram matrix is the information over ``size``, since its weights have a mean of 1."""

    regression: Regression
    tiles: Tiles
    size: float
    prior: Floats  # S
    smooth: Smooth | None


class Likelihood:
    """A sample under a family. y is a rate where there is an exposure, which then joins the ``weights``."""

    def __init__(self, sample: Sample, family: Family, safeguard: bool) -> None:
        self.sample, self.family, self._safeguard = sample, family, safeguard
        self.y = family.response(sample)
        self._exposure = 1.0 if sample.design.exposure is None else sample.design.exposure.values
        self.weights = self._exposure * (np.ones(sample.n) if sample.weights is None else sample.weights)
        self._overall = np.array(np.average(self.y, weights=self.weights))
        self._binary = family.highest == 1 and bool(((self.y == 0) | (self.y == 1)).all())
        self._require_events_in_each_level()

    def fit(self, basis: Basis, start: Floats | None = None) -> Working:
        """``start`` is eta at each row from a similar fit."""
        eta = self._start(basis) if start is None or self._starts_from_runs else start
        if self._safeguard and not self._binary and start is None and not self._starts_from_runs:
            eta = self._converged(basis, eta, self._strength(eta))[1]  # for the dispersion
        step, eta = self._converged(basis, eta, self._strength(eta))
        mean = self.family.mean(eta)
        dispersion = self._dispersions(mean, step.regression.rank(step.regression.plain))
        noise = dispersion / (self._variance(mean) * self._exposure)
        prior = step.prior / step.size if self._safeguard else None, self._dispersion(mean) / step.size
        return Working(step.regression, eta, noise, *prior, self._binary, self._cautions(step.regression))

    def smoothed(
        self, basis: Basis, plain: Working, sigma: Floats, degrees: Sequence[int], penalty: float | str
    ) -> tuple[Smooth, Regression]:
        """The optimum under a penalty. It is chosen on the plain fit's working rows, which have this Sigma."""
        size = float(np.mean(self.weights * self._variance(self.family.mean(plain.fitted))))
        first = penalised(plain.regression, sigma, degrees, penalty if isinstance(penalty, str) else penalty / size)
        absolute = replace(first, diagonal=first.diagonal * size)
        try:
            step = self._converged(basis, plain.fitted, self._strength(plain.fitted), absolute)[0]
        except InputError:  # on the brink of separation, where the first step is all that is finite
            return first, plain.regression
        assert step.smooth
        return step.smooth, step.regression

    def _converged(
        self, basis: Basis, eta: Floats, strength: float, smooth: Smooth | None = None
    ) -> tuple[_Step, Floats]:
        """Newton's method. A long step is halved until it lowers the penalised loss."""
        tolerance = (1e-8 if self.sample.n <= _MANY_ROWS else 1e-4) * (100 if smooth else 1)
        rows, confounded = self._usable_controls(basis)
        before: Floats | None = None  # the coefficients of eta, which a start need not have

        def loss(eta: Floats, b: Floats) -> float:
            penalties = b @ step.prior @ b + (smooth.roughness(b) if smooth else 0)
            return float(self.weights @ (self.family.cumulant(eta) - self.y * eta) + penalties / 2)

        for _ in range(_MOST_STEPS):
            step = self._step(rows, basis, eta, strength, smooth)
            form, sample = step.regression.plain, step.regression.sample
            b = step.smooth.coefficients if step.smooth else form.coefficients
            proposed = combination(form.all_terms, step.tiles, b, sample.n)
            if step.regression.y is not sample.y:
                proposed += sample.y - step.regression.y  # what an absorbed factor explains
            if (change := np.abs(proposed - eta).max()) < tolerance:
                return step._replace(regression=replace(step.regression, confounded=confounded)), proposed
            if before is None or len(before) != len(b):
                share = min(1, _FIRST_STEP / change)
                eta, before = eta + share * (proposed - eta), b if share == 1 else None
                continue
            level = loss(eta, before) if change > _SAFE_STEP else np.inf
            while change > _SAFE_STEP and not loss(proposed, b) <= level:
                proposed, b, change = (eta + proposed) / 2, (before + b) / 2, change / 2
            eta, before = proposed, b
        raise self._diverges(step.regression, basis)

    def _step(self, rows: Sample, basis: Basis, eta: Floats, strength: float, smooth: Smooth | None) -> _Step:
        mean = self.family.mean(eta)
        variance = self._variance(mean)
        weights = self.weights * variance
        regression, tiles = regress_as_given(reweighted(rows, eta + (self.y - mean) / variance, weights, 0, 1), basis)
        form, size, prior = regression.plain, float(weights.mean()), strength * _differences(regression, basis)
        form = solved(form.regressors[0], form.gram + prior / size, form.moments)
        regression = replace(regression, plain=form, widest=form, corrected=form)
        if smooth and smooth.form.size != form.size:
            raise self._diverges(regression, basis)
        return _Step(regression, tiles, size, prior, smooth and Smooth(form, smooth.directions, smooth.diagonal / size))

    def _usable_controls(self, basis: Basis) -> tuple[Sample, tuple[str, ...]]:
        """Without those that repeat the curve, and their names. Working weights near zero would mislead that check."""
        sample = self.sample
        if not (confounded := regress(sample, basis)[0].confounded if sample.controls else ()):
            return sample, ()
        kept = tuple(control for control in sample.design.controls if control.name not in confounded)
        return replace(sample, design=replace(sample.design, controls=kept)), confounded

    def _variance(self, mean: Floats) -> Floats:
        return np.maximum(self.family.variance(mean), _FAINTEST * self.family.variance(self._overall))

    def _strength(self, eta: Floats) -> float:
        """The weak penalty's weight. It scales with the dispersion, so that the units of y don't matter."""
        return self._dispersion(self.family.mean(eta)) / PRIOR_SD**2 if self._safeguard else 0.0

    def _dispersion(self, mean: Floats) -> float:
        """As a ratio of sums, which one event in a quiet stretch can't upset as it does Pearson's."""
        if self._binary:
            return 1.0
        squares = self.weights @ (self._exposure * (self.y - mean) ** 2)
        least = 1e-12 * np.mean(self._exposure) * self._overall
        return float(max(squares / (self.weights @ self._variance(mean)), least))

    def _dispersions(self, mean: Floats, rank: int) -> Floats | float:
        """For each row, a + b m with m its expected total: a for counts in clumps, and b for unexplained rates."""
        if self._binary:
            return 1.0
        expected, squares = self._exposure * self._variance(mean), (self._exposure * (self.y - mean)) ** 2
        squares *= self.sample.n / max(self.sample.n - rank, 1)
        shapes = np.array([expected, expected**2 / expected.mean()])
        weight = (1 if self.sample.weights is None else self.sample.weights) / (expected + expected.mean()) ** 2
        a, b = np.linalg.lstsq((shapes * weight) @ shapes.T, (shapes * weight) @ squares, rcond=1e-8)[0]
        shape = np.array([a, b] if min(a, b) > 0 else [a > 0, a <= 0], dtype=float) @ shapes
        return shape / expected * ((weight * shape) @ squares / ((weight * shape) @ shape))

    @property
    def _starts_from_runs(self) -> bool:
        return self.sample.n > _MANY_ROWS and self.sample.d == 1 and not self.sample.controls

    def _start(self, basis: Basis) -> Floats:
        sample = self.sample
        if not self._starts_from_runs:
            return np.full(sample.n, self.family.link(self._overall))
        cells = np.searchsorted(sample.x[0], basis.partition.axes[0].thresholds)
        sparse_rows = np.flatnonzero(np.diff(sample.x[0]) > np.ptp(sample.bounds) / sample.n * _RUN / 4) + 1
        starts = np.unique(np.concatenate([np.arange(0, sample.n, _RUN), cells[cells < sample.n], sparse_rows]))
        mass = np.add.reduceat(self.weights, starts)
        x, y = (np.add.reduceat(self.weights * column, starts) / mass for column in (sample.x[0], self.y))
        x = np.clip(x, sample.x[0, starts], sample.x[0, np.append(starts[1:], sample.n) - 1])
        runs = replace(sample, x=x[None], y=y, centre=0, scale=1, rows=starts, design=Design())
        coarse = Likelihood(runs, self.family, self._safeguard)
        coarse.weights, coarse._overall = mass, self._overall
        flat = self.family.link(self._overall)
        strength = self._strength(np.full(sample.n, flat))
        form = coarse._converged(basis, np.full(len(x), flat), strength)[0].regression.plain
        return combination(basis, Tiles(sample.x, [basis]), form.coefficients, sample.n)

    def _require_events_in_each_level(self) -> None:
        """A level in which y never leaves a bound has an infinite effect."""
        for control in self.sample.design.controls:
            if control.levels is None:
                continue
            present, codes = control.units
            for bound in (0, self.family.highest):
                if len(stuck := present[np.bincount(codes, self.y != bound) == 0]):
                    named = listing([*map(str, control.levels[stuck[:3]]), *["others"][: len(stuck) - 3 > 0]])
                    raise InputError(
                        f"{self.sample.y_name} is always {bound:g} in {count(len(stuck), 'level')} of {control.name} "
                        f"({named}), which has no finite {self.family.ratio}. Leave out those rows or that control, "
                        "merge its levels, or fit the mean."
                    )

    def _diverges(self, regression: Regression, basis: Basis) -> InputError:
        """Blames the control with the largest effect, if that is beyond all reason."""
        effects, name = np.abs(regression.plain.coefficients[basis.size :]), self.sample.y_name
        if regression.controls and len(effects) and effects.max() > 10:
            cause, way_out = regression.controls.names[int(np.argmax(effects))], "Leave out that control"
        else:
            cause = listing([axis.name for axis in self.sample.axes])
            way_out = "Use fewer knots or breaks" if self._safeguard else "Turn small_sample on, or use fewer knots"
        return InputError(
            f"The fit doesn't converge: {cause} seems to separate the rows with events in {name} from those without, "
            f"so the {self.family.ratio} is infinite. {way_out}, or fit the mean."
        )

    def _cautions(self, regression: Regression) -> tuple[str, ...]:
        cautions, form, controls = [], regression.plain, regression.controls
        events = int(min(np.count_nonzero(self.y > 0), np.count_nonzero(self.y < self.family.highest)))
        if events < 2 * form.size and (events < 10 or controls):
            cautions.append(
                f"Only {count(events, 'row')} of {self.sample.y_name} differ from the rest, which is few for "
                f"{form.size} coefficients. The band leans on its safeguard. Use fewer knots or controls."
            )
        if self._binary and controls and controls.factor and self.sample.n < _THIN_LEVELS * controls.factor.rank:
            cautions.append(
                f"{controls.factor.column.name} has few rows in each level, and such fixed effects push a logit's "
                "odds ratios away from 1. Fit the mean, or leave out that control."
            )
        return tuple(cautions)


def _differences(regression: Regression, basis: Basis) -> Floats:
    """The sum of the squared second differences of the curve and of each curved control, as a quadratic form."""
    matrix, controls = np.pad(difference_penalty(basis), (0, regression.plain.size - basis.size)), regression.controls
    if controls:
        for term in controls.curved:
            places, scales = basis.size + term.places, controls.scales[term.places]
            own = difference_penalty(term.spline)[np.ix_(term.functions, term.functions)]
            matrix[np.ix_(places, places)] = own / np.outer(scales, scales)
    return matrix
