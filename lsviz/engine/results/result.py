"""What a fit and a contrast share: read-only, with everything else worked out when first asked for."""

from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
from scipy import special

from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.grid import jump_points
from lsviz.engine.inference.small_sample import Estimates
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.points import read_points
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.describe import describe_basis, describe_inference, describe_target
from lsviz.engine.results.findings import findings, shape_tests
from lsviz.engine.results.notes import Note, curve_notes
from lsviz.engine.results.table import Difference, difference, round_points, table

if TYPE_CHECKING:
    from lsviz.engine.results.sample_fit import Fit

COLUMNS = ("estimate", "se", "corrected", "robust_se", "ci_lower", "ci_upper", "band_lower", "band_upper")


class Result:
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
        """Whether the intervals and the band are centred on a bias-corrected estimate."""
        return self._problem.corrects

    @property
    def target(self) -> str:
        """What is estimated, in words: 'wage', 'slope of wage per unit of age'."""
        return describe_target(self._problem)

    @property
    def basis_name(self) -> str:
        """'linear spline', 'piecewise quadratic fit'."""
        return describe_basis(self._problem)

    @property
    def assumption(self) -> str:
        """What the standard errors assume about the rows, in a sentence."""
        return self.curve.models[0].corrected.assumption

    @property
    def standard_errors(self) -> str:
        """Their kind: 'heteroskedasticity-robust (HC2)'."""
        return self.curve.models[0].corrected.name

    @property
    def subject(self) -> str:
        """What the curve is, for the start of a sentence."""
        return self.target

    @property
    def compared(self) -> dict[str, float]:
        """For a contrast, each group's weight by its name in a sentence."""
        return {}

    @property
    def named_fits(self) -> dict[str, "Fit"]:
        """For a contrast, each group's own fit by that name."""
        return {}

    @property
    def misses_feature(self) -> bool:
        """Whether knots set by hand fail the lack-of-fit test."""
        return any(fit.misses_feature for fit in self.named_fits.values())

    @property
    def rounding(self) -> float:
        """The size below which a value of the curve is rounding error."""
        return self.curve.rounding

    def jumps_along(self, axis: int = 0) -> Floats:
        """Where along this covariate the fit or its corrected centre can jump."""
        return jump_points(self.curve.models, axis)

    def refit(self, **changes: Any) -> Self:
        """The same rows and design, with these options changed."""
        raise NotImplementedError

    @property
    def critical_value(self) -> float:
        """c: the band is the corrected centre plus or minus c standard errors, before the small-sample adjustment."""
        return self.curve.critical_value(self.options.level)

    @property
    def notes(self) -> list[Note]:
        """Plain sentences: rows dropped, knots merged, thin cells, and reasons to doubt the band."""
        return list(self.curve.cached("notes", lambda: list(curve_notes(self.curve))))

    @property
    def description(self) -> str:
        """What was fitted, in a sentence."""
        raise NotImplementedError

    def at_level(self, level: float) -> Self:
        """The same fit and the same draws at another confidence level."""
        other = copy(self)
        other.options = replace(self.options, level=level)
        return other

    def predict(self, points: Any = None) -> pd.DataFrame:
        """The x columns and ``COLUMNS`` at these points, or on the band's grid.

        NaN outside the support, and wherever the rows don't determine the fit.
        """
        where = self.curve.grid if points is None else self.read_points(points)
        estimates = self.curve.on_grid if points is None else self.curve.at(where)
        names = [f"{axis.name} (x)" if axis.name in COLUMNS else axis.name for axis in self.axes]
        x = {name: axis.restore(row) for name, axis, row in zip(names, self.axes, where, strict=True)}
        return pd.DataFrame(x | self.columns(estimates))

    def columns(self, estimates: Estimates) -> dict[str, Floats]:
        """``COLUMNS`` as arrays."""
        interval = self.curve.limits(estimates, float(special.ndtri((1 + self.options.level) / 2)))
        values = (*estimates[:4], *interval, *self.curve.limits(estimates, self.critical_value))
        return dict(zip(COLUMNS, values, strict=True))

    def table(self, points: Any = None) -> pd.DataFrame:
        """``predict`` at these points, or at round values of the first covariate. A contrast adds its groups."""
        return table(self, round_points(self) if points is None else self.read_points(points))

    def difference(self, start: Any, end: Any) -> Difference:
        """The curve at the point ``end`` less the curve at ``start``, with its interval and p-value."""
        return difference(self, self.read_points(start), self.read_points(end))

    def shape_tests(self) -> pd.DataFrame:
        """The ``statistic`` and ``p_value`` against flat, linear, increasing, decreasing, convex and concave.

        With several covariates the index is (covariate, hypothesis). NaN where the fit can't depart from a hypothesis.
        """
        return shape_tests(self)

    @property
    def findings(self) -> list[str]:
        """What the curve shows, in plain sentences. ``notes`` may hold reasons to doubt them."""
        return [finding.text for finding in findings(self)]

    def summary(self) -> str:
        """A few lines on the fit, the inference and the notes."""
        inference = describe_inference(self.options, self.standard_errors, self.critical_value)
        return "\n".join([self.description, inference, self.assumption, *(f"Note: {note}" for note in self.notes)])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description}>"

    def read_points(self, points: Any) -> Floats:
        """The points that ``predict`` takes, as an array of shape (d, n)."""
        return read_points(points, self.axes)
