"""What a fit returns: read-only, with everything beyond the coefficients worked out when first asked for."""

from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from lsviz.engine.arrays import Floats
from lsviz.engine.columns import Axis, split_columns
from lsviz.engine.curve import Curve, Estimates
from lsviz.engine.lack_of_fit import LEVEL, lack_of_fit
from lsviz.engine.model import Model, fit_model
from lsviz.engine.notes import INDEPENDENCE, MISSING_FEATURE, curve_notes, model_notes, show_p
from lsviz.engine.options import Options
from lsviz.engine.problem import Problem
from lsviz.engine.sample import Sample
from lsviz.engine.select import choose_partition
from lsviz.engine.sentences import describe_fit, describe_inference
from lsviz.errors import InputError

COLUMNS = ("estimate", "se", "corrected", "robust_se", "ci_lower", "ci_upper", "band_lower", "band_upper")


class Result:
    """A curve at a confidence level."""

    def __init__(self, curve: Curve, options: Options) -> None:
        self.curve, self.options = curve, options

    @property
    def axes(self) -> tuple[Axis, ...]:
        return self.curve.models[0].problem.sample.axes

    @property
    def critical_value(self) -> float:
        """c: the band is the corrected centre plus or minus c standard errors, before the small-sample adjustment."""
        return self.curve.critical_value(self.options.level)

    @property
    def notes(self) -> list[str]:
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
        where = self.curve.grid if points is None else self._points(points)
        estimates = self.curve.on_grid if points is None else self.curve.at(where)
        names = [f"{axis.name} (x)" if axis.name in COLUMNS else axis.name for axis in self.axes]
        x = {name: axis.restore(row) for name, axis, row in zip(names, self.axes, where, strict=True)}
        return pd.DataFrame(x | self.columns(estimates))

    def columns(self, estimates: Estimates) -> dict[str, Floats]:
        """``COLUMNS`` as arrays."""
        centre, se = estimates.corrected, estimates.robust_se
        interval = se * self.curve.multiplier(float(special.ndtri((1 + self.options.level) / 2)), estimates)
        band = se * self.curve.multiplier(self.critical_value, estimates)
        values = (*estimates[:4], centre - interval, centre + interval, centre - band, centre + band)
        return dict(zip(COLUMNS, values, strict=True))

    def summary(self) -> str:
        """A few lines on the fit, the inference and the notes."""
        inference = describe_inference(self.options, self.critical_value)
        return "\n".join([self.description, inference, INDEPENDENCE, *(f"Note: {note}" for note in self.notes)])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description}>"

    def _points(self, points: Any) -> Floats:
        names = [axis.name for axis in self.axes]
        if isinstance(points, pd.DataFrame) and set(names) <= set(map(str, points.columns)):
            points = points.rename(columns=str)[names]
        columns = [values for _, values in split_columns(points, "points")]
        if len(columns) == 1 and len(names) > 1 and len(columns[0]) == len(names):
            columns = [[value] for value in columns[0]]  # a single point
        if len(columns) != len(names):
            raise InputError(f"The points have {len(columns)} column(s). Give one for each of {', '.join(names)}.")
        return np.array([axis.read(values) for axis, values in zip(self.axes, columns, strict=True)])


class Fit(Result):
    """One sample's regression function, or a derivative of it."""

    def __init__(self, sample: Sample, options: Options) -> None:
        problem = Problem(sample, options)
        partition, self.asked = choose_partition(problem)
        self.model: Model = fit_model(problem, partition)
        super().__init__(Curve([self.model], [1.0]), options)

    @property
    def sample(self) -> Sample:
        return self.model.problem.sample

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
        """Whether knots set by hand fail the lack-of-fit test."""
        return not self.options.automatic and self.lack_of_fit is not None and self.lack_of_fit < LEVEL

    @cached_property
    def sample_notes(self) -> tuple[str, ...]:
        """The notes that also hold when this fit is part of a contrast."""
        doubt = [MISSING_FEATURE.format(p=show_p(self.lack_of_fit or 0))] if self.misses_feature else []
        return (*model_notes(self.model, self.asked), *doubt)

    @property
    def notes(self) -> list[str]:
        return [*self.sample_notes, *super().notes]

    @property
    def description(self) -> str:
        return describe_fit(self.model)


def _collapsed(numbers: tuple[int, ...]) -> int | tuple[int, ...]:
    return numbers[0] if len(set(numbers)) == 1 else numbers
