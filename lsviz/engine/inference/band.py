"""A weighted sum of fitted curves, with pointwise intervals and a uniform band (sections 5 and 6).

A fit is the sum with one term, and a contrast between groups has one term for each group.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse, special

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.model import Model, Values
from lsviz.engine.estimation.variance.joint import Joint, joint_variance
from lsviz.engine.inference.draws import coefficient_draws
from lsviz.engine.inference.grid import axis_grid, band_points
from lsviz.engine.inference.loss_noise import LossNoise
from lsviz.engine.inference.noise_model import NoiseModel
from lsviz.engine.inference.small_sample import Estimates, adjustment, limits, normal_statistic
from lsviz.engine.inference.wide_cells import BiasAllowance
from lsviz.engine.inputs.outcome import ANY, CONTINUOUS, Outcome, Range, outcome_of
from lsviz.engine.inputs.sample import Value
from lsviz.engine.lazy import cached_property
from lsviz.engine.progress import tracked

_VALUES = 2_000_000  # held at a time
_MANY_POINTS = 20_000  # beyond this, along one covariate, the small-sample adjustment is interpolated from a fine grid


class Suprema(NamedTuple):
    """For each draw, the largest absolute value over so many ``points`` of the process that mimics the t-statistic."""

    draws: Floats
    points: int


def largest(loadings: sparse.csr_array, noise: Floats) -> Floats:
    """For each column of ``noise``, the largest absolute value of ``loadings`` @ it."""
    step, found = max(1, _VALUES // 8 // noise.shape[1]), np.zeros(noise.shape[1])
    for first in range(0, loadings.shape[0], step):
        process = loadings[first : first + step] @ noise
        np.maximum(found, np.abs(process, out=process).max(axis=0), out=found)
    return found


class Curve:
    """``grid``, shape (d, n), holds the points over which the band's supremum is taken."""

    def __init__(self, models: Sequence[Model], weights: Sequence[float], grid: Floats | None = None) -> None:
        self.models, self.weights = tuple(models), tuple(weights)
        self.options = models[0].problem.options
        ends = np.array([model.problem.ends for model in models])
        self.ends = np.column_stack([ends[:, :, 0].max(axis=0), ends[:, :, 1].min(axis=0)])
        self.axis_grids = [axis_grid(models, axis, pair) for axis, pair in enumerate(self.ends)]
        self.grid = band_points(models, self.axis_grids) if grid is None else grid
        if self.options.outcome != "auto":
            _ = self.outcome  # refuses a kind that y can't be
        self._kept_draws: list[Floats] | None = None
        self._cache: dict[Hashable, Any] = {}

    def cached(self, name: Hashable, make: Callable[[], Value]) -> Value:
        """Work on this curve that is done once, and kept as long as the curve is."""
        if name not in self._cache:
            self._cache[name] = make()
        return self._cache[name]

    @cached_property
    def on_grid(self) -> Estimates:
        return self.at(self.grid)

    def at(self, points: Floats, combine: Floats | sparse.csr_array | None = None) -> Estimates:
        """The curve at points of shape (d, n), or the linear combinations ``combine`` @ those values."""
        if not points.shape[1]:
            return Estimates(*np.zeros((len(Estimates._fields), 0)))
        if combine is not None:
            return Estimates(*self._at(points, self.options.small_sample, sparse.csr_array(combine)))
        interpolate = self.options.small_sample and len(points) == 1 and points.shape[1] > _MANY_POINTS
        step = max(256, _VALUES // max(model.corrected.form.size for model in self.models))
        exact = self.options.small_sample and not interpolate
        starts = tracked("Evaluating the fit", range(0, points.shape[1], step))
        table = np.hstack([self._at(points[:, first : first + step], exact) for first in starts])
        if interpolate:
            fine = axis_grid(self.models, 0, self.ends[0], (2000, 32))
            table[4:] = [np.interp(points[0], fine, field) for field in self._at(fine[None], True)[4:]]
        return Estimates(*table)

    def _at(self, points: Floats, small_sample: bool, combine: sparse.csr_array | None = None) -> Floats:
        plain = [model.estimate(points, combine) for model in self.models]
        corrected = [
            model.evaluate(model.corrected, points, combine) if model.problem.corrects or model.smooth else own
            for model, own in zip(self.models, plain, strict=True)
        ]
        robust, parts = self._variance(corrected, self._joint), []
        if small_sample:
            for model, noise, bias, scale, values in zip(
                self.models, self._noise_models, self._bias_allowances, self._scales, corrected, strict=True
            ):
                part = noise.part(values.terms, (values.se / model.problem.unit) ** 2)
                if combine is None:
                    part = part._replace(unseen=part.unseen + bias.at(points) * part.moderated)
                parts.append(part.scaled(scale))
        estimate, centre = (np.dot(self.weights, [part.value for part in values]) for values in (plain, corrected))
        if self._plain_joint:
            plain = [model.in_plain_terms(values) for model, values in zip(self.models, plain, strict=True)]
        se = np.sqrt(self._variance(plain, self._plain_joint))
        return np.array([estimate, se, centre, np.sqrt(robust), *adjustment(parts, robust, self._joint is not None)])

    def covariance(self, points: Floats) -> Floats:
        """Of the corrected curve at points of shape (d, n), before the small-sample adjustment."""
        values = [model.evaluate(model.corrected, points) for model in self.models]
        terms, known = self._terms(values), np.isfinite(sum(part.value for part in values))
        sources = [self._joint] if self._joint else [model.corrected for model in self.models]
        matrix = terms @ (terms @ linalg.block_diag(*(source.covariance for source in sources))).T
        return np.where(np.outer(known, known), matrix, np.nan)

    @cached_property
    def outcome(self) -> Outcome:
        """The kind of response that a mean's limits allow for. Other losses have their own model."""
        samples = [model.problem.sample for model in self.models]
        return CONTINUOUS if self.models[0].working else outcome_of(samples, self.options.outcome)

    @cached_property
    def _noise_models(self) -> list[NoiseModel | LossNoise]:
        return [
            LossNoise(model.corrected, model.working[-1], self.options.quantile)
            if model.working
            else NoiseModel(model.corrected, self.outcome)
            for model in self.models
        ]

    @cached_property
    def _bias_allowances(self) -> list[BiasAllowance]:
        return [BiasAllowance(model) for model in self.models]

    @cached_property
    def possible(self) -> Range:
        """The values that the limits keep to: those of a share or a count, or of such curves' weighted sum."""
        if not self.options.small_sample or any(self.models[0].problem.deriv) or self.models[0].reference is not None:
            return ANY
        ends = np.sort([weight * np.array(self.outcome.possible) for weight in self.weights if weight], axis=1)
        return Range(*(ends.sum(axis=0) + 0.0).tolist())

    def _variance(self, values: Sequence[Values], joint: Joint | None) -> Floats:
        separate = np.dot(np.square(self.weights), [part.se**2 for part in values])
        return separate if joint is None else np.where(np.isnan(separate), np.nan, joint.at(self._terms(values)))

    def _terms(self, values: Sequence[Values]) -> sparse.csr_array:
        """Turns all the models' coefficients into the curve."""
        return sparse.hstack([scale * part.terms for scale, part in zip(self._scales, values, strict=True)], "csr")

    @cached_property
    def _scales(self) -> list[float]:
        return [weight * model.problem.unit for weight, model in zip(self.weights, self.models, strict=True)]

    @cached_property
    def _joint(self) -> Joint | None:
        return joint_variance([model.corrected for model in self.models])

    @cached_property
    def _plain_joint(self) -> Joint | None:
        return joint_variance([model.plain for model in self.models])

    def limits(self, estimates: Estimates, normal: float) -> tuple[Floats, Floats]:
        """The lower and upper limit of the curve itself, given the normal theory's multiplier."""
        return limits(estimates, normal, self.possible)

    def critical_value(self, level: float) -> float:
        """The level quantile of the suprema, kept between the pointwise multiplier and Bonferroni's.

        The exact quantile lies there. Draws can pass the upper bound where a standard error is lost in rounding.
        """
        pointwise, bonferroni = special.ndtri((1 + level) / 2), -special.ndtri((1 - level) / 2 / self._simulated.points)
        return float(max(min(np.quantile(self.suprema, level), bonferroni), pointwise))

    @property
    def suprema(self) -> Floats:
        return self._simulated.draws

    @cached_property
    def _simulated(self) -> Suprema:
        return self.simulate()

    def simulate(self) -> Suprema:
        draws = [largest(self.loadings, noise) for noise in self._noise(self.options.draws)]
        return Suprema(np.concatenate(draws), self.grid.shape[1])

    def paths(self, count: int) -> Floats:
        """Draws of that process itself, shape (count, grid points)."""
        return np.hstack([self.loadings @ noise for noise in self._noise(count)]).T

    @cached_property
    def p_value(self) -> float:
        """The sup-t test that the curve is zero everywhere. It rejects when the band leaves zero somewhere."""
        statistics = np.abs(normal_statistic(self.on_grid, self.rounding, self.possible))
        if np.isnan(statistics).all():
            return np.nan
        pointwise = 2 * special.ndtr(-(highest := np.nanmax(statistics)))
        return float(np.clip(np.mean(self.suprema >= highest), pointwise, pointwise * self._simulated.points))

    @property
    def rounding(self) -> float:
        """The size below which a value of the curve is rounding error."""
        return sum(
            abs(weight) * model.problem.rounding for model, weight in zip(self.models, self.weights, strict=True)
        )

    def noise_at(self, points: Floats) -> Floats:
        """The band's draws of the noise in the corrected curve, shape (points, draws), in the data's units."""
        terms = self._terms([model.evaluate(model.corrected, points) for model in self.models])
        return np.hstack([terms @ noise for noise in self._noise(self.options.draws)])

    @cached_property
    def loadings(self) -> sparse.csr_array:
        """Turns the noise in all the coefficients into the t-statistic at each grid point; zero where there is none."""
        values = [model.evaluate(model.corrected, self.grid) for model in self.models]
        se = np.sqrt(self._variance(values, self._joint))
        inverse = np.divide(1, se, out=np.zeros_like(se), where=se > self.rounding / 100)
        return sparse.csr_array(self._terms(values).multiply(inverse[:, None]))

    def _noise(self, draws: int) -> Iterable[Floats]:
        sources = [self._joint] if self._joint else [model.corrected for model in self.models]
        size = sum(model.corrected.form.size for model in self.models)
        if self._kept_draws is not None and draws == self.options.draws:
            return self._kept_draws
        blocks = coefficient_draws(sources, size, self.options, draws)
        if self.options.band == "bootstrap" and draws == self.options.draws and size * draws <= _VALUES:
            self._kept_draws = list(blocks)  # these cost a pass over the rows
            return self._kept_draws
        return blocks
