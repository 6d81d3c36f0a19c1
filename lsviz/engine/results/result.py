"""What a fit returns: read-only, with everything beyond the coefficients worked out when first asked for."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.model import Model, fit_model, shortfall
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.grid import jump_points
from lsviz.engine.inference.lack_of_fit import LEVEL, lack_of_fit
from lsviz.engine.inference.small_sample import Estimates
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.points import read_points
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.describe import describe_basis, describe_fit, describe_inference, describe_target
from lsviz.engine.results.findings import findings, shape_tests
from lsviz.engine.results.notes import Note, curve_notes, missing_feature, model_notes
from lsviz.engine.results.parts import control_table, residuals_at
from lsviz.engine.results.table import Difference, difference, round_points, table
from lsviz.engine.selection.rot_dpi import most_knots
from lsviz.engine.selection.select import choose_partition
from lsviz.errors import InputError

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
        return list(curve_notes(self.curve))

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


class Fit(Result):
    """One sample's regression function, or a derivative of it."""

    def __init__(self, sample: Sample, options: Options) -> None:
        problem, self._given = Problem(sample, options), sample
        partition, self.asked = choose_partition(problem)
        self.model: Model = fit_model(problem, partition)
        super().__init__(Curve([self.model], [1.0]), options)
        if options.support and np.isnan(self.model.evaluate(self.model.plain, self.curve.grid).value).all():
            raise InputError("The rows fill too little of the support to determine the fit. Give ends nearer to them.")

    @property
    def sample(self) -> Sample:
        return self.model.problem.sample

    @property
    def problem(self) -> Problem:
        """The rows and the resolved options, from which other partitions can be fitted or scored."""
        return self._problem

    @property
    def adjusted_sample(self) -> Sample:
        """The rows to draw beside the curve: y less the controls' effect, if there are any."""
        return self.model.adjusted_sample

    @property
    def residuals(self) -> Floats:
        """y less ``fitted``, in the order of the rows as given, with NaN for those that were dropped."""
        return self.sample.in_given_order(residuals_at(self.model))

    @property
    def fitted(self) -> Floats:
        """The plain fit of y itself at each row, with the controls' effect, in the same order."""
        return self.sample.in_given_order(self.sample.response - residuals_at(self.model))

    @property
    def controls(self) -> pd.DataFrame:
        """Each control's ``coefficient``, ``se``, ``ci_lower`` and ``ci_upper``. Absorbed fixed effects have none."""
        return control_table(self.model, self.options.level)

    def refit(self, **changes: Any) -> Self:
        return type(self)(self._given, replace(self.options, **changes))

    @property
    def partition(self) -> Partition:
        return self.model.partition

    @property
    def fewest_knots(self) -> int:
        """The least count that this basis can have on an axis."""
        return self._problem.fewest_knots

    @property
    def most_knots(self) -> int:
        """The most that a rule may choose on these rows."""
        return most_knots(self._problem)

    @property
    def movable_knots(self) -> bool:
        """Whether the basis takes knots anywhere, and any number of them."""
        return not self._problem.dyadic

    def allowed_count(self, n_knots: int) -> int:
        """The least count that this basis can have, at or above this one."""
        return self._problem.allowed(n_knots)

    def refusal(self, knots: Sequence[Sequence[float]]) -> str | None:
        """Why these knots on each axis can't be fitted, if they can't."""
        try:
            return shortfall(self._problem, self._problem.widest_basis(self._problem.partition_at(knots)))
        except InputError as error:
            return str(error)

    @property
    def n(self) -> int:
        """The rows used."""
        return self.sample.n

    @property
    def order(self) -> int:
        return self.model.problem.order

    @property
    def n_knots(self) -> int | tuple[int, ...]:
        """The interior knots in use: an int if all axes agree, else one for each."""
        return _collapsed(self.model.partition.n_knots)

    @property
    def resolution(self) -> int | tuple[int, ...] | None:
        """For wavelets, s: there are 2^s cells along an axis."""
        counts = self.model.partition.n_knots
        return _collapsed(tuple(k.bit_length() for k in counts)) if self.model.problem.dyadic else None

    @property
    def knots(self) -> Any:
        """The interior knots: an array for one covariate, else a list with one for each. Dates stay dates."""
        knots = [axis.restore(c.knots.copy()) for axis, c in zip(self.axes, self.model.partition.axes, strict=True)]
        return knots[0] if len(knots) == 1 else knots

    @cached_property
    def lack_of_fit(self) -> float | None:
        """The p-value of the test against halved cells, or None if the sample is too small for it."""
        return lack_of_fit(self.model.problem, self.model.partition)

    @property
    def misses_feature(self) -> bool:
        return not self.options.automatic and self.lack_of_fit is not None and self.lack_of_fit < LEVEL

    @cached_property
    def sample_notes(self) -> tuple[Note, ...]:
        """The notes that also hold when this fit is part of a contrast."""
        doubt = [missing_feature(self.lack_of_fit or 0)] if self.misses_feature else []
        return (*model_notes(self.model, self.asked), *doubt)

    @property
    def notes(self) -> list[Note]:
        return [*self.sample_notes, *super().notes]

    @property
    def description(self) -> str:
        return describe_fit(self.model)


def _collapsed(numbers: tuple[int, ...]) -> int | tuple[int, ...]:
    return numbers[0] if len(set(numbers)) == 1 else numbers
