"""A weighted sum of independent fitted curves, with pointwise intervals and a uniform band (sections 5 and 6).

A fit is the sum with one term, and a contrast between groups has one term for each group.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.model import Model
from lsviz.engine.inference.draws import METHODS
from lsviz.engine.inference.grid import axis_grid, mesh
from lsviz.engine.inference.small_sample import inverse_freedom, normal_equivalent, student_multiplier
from lsviz.engine.progress import tracked

_VALUES = 2_000_000  # held at a time
_MANY_POINTS = 20_000  # beyond this, along one covariate, 1 / nu is interpolated from a fine grid


class Estimates(NamedTuple):
    """A curve at some points. None of this depends on the level."""

    estimate: Floats
    se: Floats
    corrected: Floats
    robust_se: Floats
    inverse_freedom: Floats  # 1 / nu(x); zero without the small-sample adjustment


class Curve:
    """``grid``, shape (d, n), holds the points over which the band's supremum is taken."""

    def __init__(self, models: Sequence[Model], weights: Sequence[float], grid: Floats | None = None) -> None:
        self.models, self.weights = tuple(models), tuple(weights)
        self.options = models[0].problem.options
        ends = np.array([model.problem.ends for model in models])
        self.ends = np.column_stack([ends[:, :, 0].max(axis=0), ends[:, :, 1].min(axis=0)])
        self.axis_grids = [axis_grid(models, axis, pair) for axis, pair in enumerate(self.ends)]
        self.grid = mesh(self.axis_grids) if grid is None else grid

    @cached_property
    def on_grid(self) -> Estimates:
        return self.at(self.grid)

    def at(self, points: Floats) -> Estimates:
        """The curve at points of shape (d, n)."""
        if not points.shape[1]:
            return Estimates(*np.zeros((5, 0)))
        interpolate = self.options.small_sample and len(points) == 1 and points.shape[1] > _MANY_POINTS
        step = max(256, _VALUES // max(model.corrected.form.size for model in self.models))
        exact = self.options.small_sample and not interpolate
        starts = tracked("Evaluating the fit", range(0, points.shape[1], step))
        estimates = Estimates(*np.hstack([self._at(points[:, first : first + step], exact) for first in starts]))
        return estimates._replace(inverse_freedom=self._interpolated_freedom(points[0])) if interpolate else estimates

    def _at(self, points: Floats, small_sample: bool) -> Floats:
        estimate, variance, corrected, robust, inverse = np.zeros((5, points.shape[1]))
        parts = []
        for model, weight in zip(self.models, self.weights, strict=True):
            plain = model.evaluate(model.plain, points)
            chosen = model.evaluate(model.corrected, points) if model.problem.corrects else plain
            estimate += weight * plain.value
            variance += (weight * plain.se) ** 2
            corrected += weight * chosen.value
            robust += (weight * chosen.se) ** 2
            if small_sample:
                parts.append(((weight * chosen.se) ** 2, inverse_freedom(model.corrected, chosen.terms)))
        for part, own in parts:  # Satterthwaite's rule for a sum of variances
            inverse += own * np.divide(part, robust, out=np.ones_like(part) / len(parts), where=robust > 0) ** 2
        return np.array([estimate, np.sqrt(variance), corrected, np.sqrt(robust), inverse])

    def _interpolated_freedom(self, x: Floats) -> Floats:
        fine = axis_grid(self.models, 0, self.ends[0], (2000, 32))
        return np.interp(x, fine, self._at(fine[None], True)[-1])

    def multiplier(self, normal: float, estimates: Estimates) -> Floats:
        """What multiplies the standard error, given the normal theory's multiplier."""
        if not self.options.small_sample:
            return np.full(len(estimates.se), normal)
        return student_multiplier(normal, estimates.inverse_freedom)

    def critical_value(self, level: float) -> float:
        """The level quantile of the suprema, kept between the pointwise multiplier and Bonferroni's.

        The exact quantile lies there. Draws can pass the upper bound where a standard error is lost in rounding.
        """
        pointwise, bonferroni = special.ndtri((1 + level) / 2), -special.ndtri((1 - level) / 2 / self.grid.shape[1])
        return float(max(min(np.quantile(self.suprema, level), bonferroni), pointwise))

    @cached_property
    def suprema(self) -> Floats:
        """For each draw, the largest absolute value over the grid of the process that mimics the t-statistic."""
        result = []
        for noise in self._noise(self.options.draws):
            step = max(1, _VALUES // 8 // noise.shape[1])
            largest = np.zeros(noise.shape[1])
            for first in range(0, self._loadings.shape[0], step):
                process = self._loadings[first : first + step] @ noise
                np.maximum(largest, np.abs(process, out=process).max(axis=0), out=largest)
            result.append(largest)
        return np.concatenate(result)

    def paths(self, count: int) -> Floats:
        """Draws of that process itself, shape (count, grid points)."""
        return np.hstack([self._loadings @ noise for noise in self._noise(count)]).T

    @cached_property
    def p_value(self) -> float:
        """The sup-t test that the curve is zero everywhere. It rejects when the band leaves zero somewhere."""
        grid = self.on_grid
        away = np.abs(grid.corrected) > self._rounding
        statistic: Floats = np.abs(grid.corrected[away]) / np.maximum(grid.robust_se[away], self._rounding)
        if self.options.small_sample:
            statistic = normal_equivalent(statistic, grid.inverse_freedom[away])
        largest = statistic.max(initial=0)
        pointwise = 2 * special.ndtr(-largest)
        return float(np.clip(np.mean(self.suprema >= largest), pointwise, pointwise * self.grid.shape[1]))

    @property
    def _rounding(self) -> float:
        terms = zip(self.models, self.weights, strict=True)
        return sum(abs(weight) * model.problem.unit * model.problem.sample.rounding for model, weight in terms)

    @cached_property
    def _loadings(self) -> sparse.csr_array:
        """Turns the noise in all the coefficients into the t-statistic at each grid point; zero where there is none."""
        values = [model.evaluate(model.corrected, self.grid) for model in self.models]
        se = np.sqrt(sum((weight * part.se) ** 2 for weight, part in zip(self.weights, values, strict=True)))
        inverse = np.divide(1, se, out=np.zeros_like(se), where=se > self._rounding / 100)
        scales = [weight * model.problem.unit for weight, model in zip(self.weights, self.models, strict=True)]
        terms = sparse.hstack([scale * part.terms for scale, part in zip(scales, values, strict=True)])
        return sparse.csr_array(terms.multiply(inverse[:, None]))

    def _noise(self, draws: int) -> Iterator[Floats]:
        rng = np.random.default_rng(self.options.seed)
        samplers = [METHODS[self.options.band](model.corrected) for model in self.models]
        step = max(100, min(5000, _VALUES // self._loadings.shape[1]))
        for first in tracked("Simulating the band", range(0, draws, step)):
            yield np.vstack([sampler(min(step, draws - first), rng) for sampler in samplers])
