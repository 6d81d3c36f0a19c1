"""What a fit and a contrast share: read-only, with everything else worked out when first asked for."""

from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from lsviz.engine.arrays import Bools, Deriv, Floats
from lsviz.engine.bases.partition import within
from lsviz.engine.inference.additivity import Additivity, additivity
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.grid import axis_grid, jump_points
from lsviz.engine.inference.no_events import capped_limits
from lsviz.engine.inference.round_positions import Positions
from lsviz.engine.inference.shape import Shape, shape_of
from lsviz.engine.inference.small_sample import Estimates
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.given import read_options
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.points import read_points
from lsviz.engine.inputs.reach import among_rows
from lsviz.engine.inputs.sample import Sample, Value
from lsviz.engine.results.parts import break_table
from lsviz.engine.results.scales import Scale, scale_of
from lsviz.errors import InputError

COLUMNS = ("estimate", "se", "corrected", "robust_se", "ci_lower", "ci_upper", "band_lower", "band_upper")


class BaseResult:
    """A curve at a confidence level."""

    def __init__(self, curve: Curve, options: Options) -> None:
        self.curve, self.options = curve, options
        self._problem = curve.models[0].problem

    @property
    def axes(self) -> tuple[Axis, ...]:
        """Each covariate's name and kind."""
        return self._problem.sample.axes

    @property
    def y_name(self) -> str:
        return self._problem.sample.y_name

    @property
    def samples(self) -> tuple[Sample, ...]:
        """The rows behind the curve: one sample for a fit, and one for each group of a contrast."""
        return tuple(model.problem.sample for model in self.curve.models)

    @property
    def ends(self) -> Floats:
        """The range over which the curve is reported, shape (d, 2)."""
        return self.curve.ends

    @property
    def deriv(self) -> Deriv:
        """How often the mean is differentiated along each covariate."""
        return self._problem.deriv

    @property
    def corrects(self) -> bool:
        """Whether the intervals and the band allow for the bias."""
        return self.options.correction != "none"

    @property
    def saturated(self) -> bool:
        """Whether the fit passes through the mean at each of a few values of x, and so has no bias to correct."""
        return self.corrects and not any(model.problem.corrects for model in self.curve.models)

    @property
    def correction(self) -> str:
        """The one in use. Families and quantiles take 'higher_order' in place of 'least_squares'."""
        return self.options.correction if self.saturated else self._problem.options.correction

    @property
    def outcome(self) -> str:
        """The kind of response that the limits allow for: 'continuous', 'share', 'count' or 'bounded'."""
        return self.curve.outcome.kind

    @property
    def scale(self) -> str:
        """What ``predict`` reports: 'y', 'probability', 'rate', 'odds ratio' or 'rate ratio'."""
        return self._scale.name

    @property
    def is_ratio(self) -> bool:
        return self._scale.is_ratio

    @property
    def null_value(self) -> float:
        """What a comparison is where there is no difference."""
        return float(self.is_ratio)

    @property
    def _scale(self) -> Scale:
        return scale_of(self._problem.link, sum(self.curve.weights) if self.reference is None else 0)

    @property
    def reference(self) -> float | None:
        """The value of x that this curve is relative to, in the engine's units, or None."""
        point = self.curve.models[0].reference
        return None if point is None else float(point[0, 0])

    @property
    def cautions(self) -> tuple[str, ...]:
        """Reasons to doubt a family's or a quantile's fit."""
        return tuple(text for model in self.curve.models for fit in model.working[-1:] for text in fit.cautions)

    def relative_to(self, reference: Any) -> Self:
        """The curve less its value at this x, with a band of its own that pinches there.

        Under a family it is the odds ratio or the rate ratio against that value.
        """
        if len(self.axes) > 1:
            raise InputError("A reference value needs a single covariate. Use difference() between two points.")
        point, axis, (low, high) = self.read_points(reference), self.axes[0], self.ends[0]
        if point.shape[1] != 1 or not self.supported(point)[0]:
            raise InputError(
                f"The reference must be one value of {axis.name}, from {axis.show(low)} to {axis.show(high)}."
            )
        point = np.clip(self._problem.domain.wrapped(point), low, high)
        other = copy(self)
        other.curve = type(self.curve)([model.relative_to(point) for model in self.curve.models], self.curve.weights)
        if np.isnan(other.curve.at(point).corrected[0]):
            raise InputError(
                f"The rows don't determine the curve at {axis.show(point[0, 0])}. Pick a value among them."
            )
        return other

    def _changed(self, changes: dict[str, Any]) -> Options:
        return read_options(self.options.changed() | changes, self.axes)

    def _with_same_reference(self, other: Self) -> Self:
        if self.reference is None:
            return other
        return other.relative_to(self.axes[0].restore(np.array([self.reference])))

    @property
    def smoothed(self) -> bool:
        """Whether ``estimate`` is penalised."""
        return bool(self._problem.options.penalty)

    @property
    def periods(self) -> tuple[float | None, ...]:
        """The length of each covariate's cycle, or None."""
        return self._problem.domain.periods

    @property
    def assumption(self) -> str:
        """What the standard errors assume about the rows, in a sentence."""
        return self.curve.models[0].corrected.assumption

    @property
    def standard_errors(self) -> str:
        """Their kind: 'heteroskedasticity-robust (HC2)'."""
        return self.curve.models[0].corrected.name

    @property
    def misses_feature(self) -> bool:
        """Whether knots set by hand fail the lack-of-fit test."""
        return False

    @property
    def rounding(self) -> float:
        """The size below which a value of the curve is rounding error."""
        return self.curve.rounding

    @property
    def grid(self) -> Floats:
        """The points over which the band holds, shape (d, n)."""
        return self.curve.grid

    def axis_grid(self, along: int = 0, density: tuple[int, int] | None = None) -> Floats:
        """Points for drawing along one covariate. ``density`` is the least steps in all, and in each cell."""
        return axis_grid(self.curve.models, along, self.ends[along], density)

    @property
    def sample_weights(self) -> tuple[float, ...]:
        """The weight in this curve of each of the ``samples``' own."""
        return self.curve.weights

    @property
    def suprema(self) -> Floats:
        """For each draw, the largest absolute t-statistic over the grid. ``critical_value`` is their quantile."""
        return self.curve.suprema

    @property
    def zero_p_value(self) -> float:
        """The sup-t p-value for the null that the curve is zero everywhere."""
        return self.curve.p_value

    def paths(self, points: Floats, count: int) -> Floats:
        """Draws of the process that mimics the t-statistic, shape (count, points)."""
        return Curve(self.curve.models, self.curve.weights, points).paths(count)

    def shape(self, along: int = 0) -> Shape:
        """The slopes and curvatures along one covariate, with their tests."""
        return shape_of(self.curve, along)

    def additivity(self) -> Additivity:
        """With two covariates, the test that the surface is the sum of two curves, on any link's scale."""
        return self.cached("additivity", lambda: additivity(self.curve))

    def positions(self, along: int = 0) -> Positions:
        """Round values of one covariate, for sentences and tables."""
        return Positions(self.curve, along)

    def cached(self, name: Hashable, make: Callable[[], Value]) -> Value:
        """Work on this curve that is done once, and shared by all its levels."""
        return self.curve.cached(name, make)

    def jumps_along(self, axis: int = 0) -> Floats:
        """Where along this covariate the fit or its corrected centre can jump."""
        return jump_points(self.curve.models, axis)

    @property
    def breaks(self) -> pd.DataFrame:
        """A row for each jump and kink, with the bias-corrected change in level or in slope there, left to right.

        The columns are ``at``, ``kind``, ``corrected``, ``robust_se``, ``ci_lower``, ``ci_upper`` and ``p_value``.
        Under a family they are on the link's scale, and ``ratio``, ``ratio_lower`` and ``ratio_upper`` follow.
        """
        return break_table(self.curve, self.options.level)

    def refit(self, **changes: Any) -> Self:
        """The same rows and design, with these options changed."""
        raise NotImplementedError

    @property
    def critical_value(self) -> float:
        """c: the band is the corrected centre plus or minus c standard errors, before the small-sample adjustment."""
        return self.curve.critical_value(self.options.level)

    def at_level(self, level: float) -> Self:
        """The same fit and the same draws at another confidence level."""
        other = copy(self)
        other.options = replace(self.options, level=level)
        return other

    def predict(self, points: Any = None) -> pd.DataFrame:
        """The x columns and ``COLUMNS`` at these points, or on the band's grid.

        NaN outside the support, and wherever the rows don't determine the fit.
        """
        return self.frame_at(None if points is None else self.read_points(points))

    def frame_at(self, points: Floats | None) -> pd.DataFrame:
        """``predict`` at points of shape (d, n) that have been read already."""
        return self._beside(self.curve.grid if points is None else points, self.columns_at(points))

    def columns_at(self, points: Floats | None = None) -> dict[str, Floats]:
        """``COLUMNS`` as arrays, at points of shape (d, n) or on the band's ``grid``."""
        if points is None:
            return self.columns(self.curve.on_grid, self.curve.grid)
        return self.columns(self.curve.at(points), points)

    def columns(self, estimates: Estimates, points: Floats | None = None) -> dict[str, Floats]:
        """``COLUMNS`` as arrays, on the reported ``scale``. Its standard errors are by the delta method."""
        limits = self.curve.limits if points is None else partial(capped_limits, self.curve, points)
        interval = limits(estimates, float(special.ndtri((1 + self.options.level) / 2)))
        scale, band = self._scale, limits(estimates, self.critical_value)
        estimate, corrected = scale.transform(estimates.estimate), scale.transform(estimates.corrected)
        centres = (
            estimate,
            estimates.se * scale.slope(estimate),
            corrected,
            estimates.robust_se * scale.slope(corrected),
        )
        return dict(zip(COLUMNS, (*centres, *map(scale.transform, (*interval, *band))), strict=True))

    def estimate_at(self, points: Floats) -> Floats:
        """The ``estimate`` alone, at points of shape (d, n)."""
        return self._scale.transform(np.dot(self.curve.weights, [m.estimate_at(points) for m in self.curve.models]))

    def unsmoothed(self, points: Floats) -> Floats:
        """What the ``estimate`` would be without a penalty, at points of shape (d, n)."""
        return self._scale.transform(np.dot(self.curve.weights, [m.unsmoothed(points) for m in self.curve.models]))

    def supported(self, points: Floats) -> Bools:
        """Which points, shape (d, n), lie among the rows: in their range, and with several covariates near some."""
        held = within(self._problem.domain.wrapped(points), self.ends)
        for model in self.curve.models if len(points) > 1 else ():
            held[held] = among_rows(model.problem.sample, model.problem.domain.wrapped(points[:, held]))
        return held

    def covariance(self, points: Any) -> Floats:
        """The covariance matrix of ``corrected`` at these points. Its diagonal is ``robust_se`` squared.

        Under a family it is on the link's scale.
        """
        return self.curve.covariance(self.read_points(points))

    def adjustment(self, points: Any = None) -> pd.DataFrame:
        """What the small-sample adjustment builds the limits from, at these points or on the band's grid.

        ``adjusted_se`` takes the place of ``robust_se``, Student's t with ``degrees_of_freedom`` that of the normal,
        and ``skew`` is the rate at which the variance grows with the mean. docs/method.md has the formulas.
        """
        where = self.curve.grid if points is None else self.read_points(points)
        found = self.curve.on_grid if points is None else self.curve.at(where)
        inverse = np.minimum(found.inverse_freedom, 0.5)
        freedom = np.divide(1, inverse, out=np.full_like(inverse, np.inf), where=inverse > 0)
        columns = {"adjusted_se": found.moderated_se, "degrees_of_freedom": freedom, "skew": found.skew}
        known = np.isfinite(found.corrected)
        return self._beside(where, {name: np.where(known, values, np.nan) for name, values in columns.items()})

    def _beside(self, points: Floats, columns: dict[str, Floats]) -> pd.DataFrame:
        names = [f"{axis.name} (x)" if axis.name in columns else axis.name for axis in self.axes]
        x = {name: axis.restore(row) for name, axis, row in zip(names, self.axes, points, strict=True)}
        return pd.DataFrame(x | columns)

    def read_points(self, points: Any) -> Floats:
        """The points that ``predict`` takes, as an array of shape (d, n)."""
        return read_points(points, self.axes)
