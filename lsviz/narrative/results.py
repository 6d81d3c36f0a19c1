"""The engine's results with their words."""

from typing import Any

import pandas as pd

from lsviz.engine.lazy import cached_property
from lsviz.engine.results.contrast import BaseContrast
from lsviz.engine.results.result import BaseResult
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import by_axis, count, listing
from lsviz.narrative.describe import describe_basis, describe_design, describe_fit, describe_inference, describe_target
from lsviz.narrative.findings import findings, shape_tests
from lsviz.narrative.notes import Note, curve_notes, missing_feature, model_notes, show_p
from lsviz.narrative.table import Difference, difference, round_points, table


class Result(BaseResult):
    """A curve at a confidence level, able to say what it is and what it shows."""

    @property
    def target(self) -> str:
        """What is estimated, in words: 'wage', 'slope of wage per unit of age'."""
        return describe_target(self._problem)

    @property
    def basis_name(self) -> str:
        """'linear spline', 'piecewise quadratic fit'."""
        return describe_basis(self._problem)

    @property
    def subject(self) -> str:
        """What the curve is, for the start of a sentence."""
        return self.target

    @property
    def notes(self) -> list[Note]:
        """Plain sentences: rows dropped, knots merged, thin cells, and reasons to doubt the band."""
        return list(self.curve.cached("notes", lambda: list(curve_notes(self.curve))))

    @property
    def description(self) -> str:
        """What was fitted, in a sentence."""
        raise NotImplementedError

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

    @property
    def compared(self) -> dict[str, float]:
        """For a contrast, each group's weight by its name in a sentence."""
        return {}

    @property
    def named_fits(self) -> dict[str, "Fit"]:
        """For a contrast, each group's own fit by that name."""
        return {}


class Fit(BaseFit, Result):
    """One sample's regression function, or a derivative of it."""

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


class Contrast(BaseContrast[Fit], Result):
    """The sum of weight * curve over the groups, on the range that they share."""

    fit_class = Fit

    @property
    def named_fits(self) -> dict[str, Fit]:
        return {self.name(label): fit for label, fit in self.fits.items()}

    @property
    def compared(self) -> dict[str, float]:
        return {self.name(label): weight for label, weight in self.weights.items()}

    @property
    def subject(self) -> str:
        return f"{self.formula} in {self.target}"

    def name(self, label: Any) -> str:
        """A group in a sentence. A bare number would read as arithmetic, so it follows its column's name."""
        return (
            label if isinstance(label, str) else f"{self._column} {f'{label:g}' if isinstance(label, float) else label}"
        )

    @property
    def formula(self) -> str:
        """'b − a', with the positive weights first."""
        terms = sorted(self.weights.items(), key=lambda item: item[1] < 0)
        parts = [
            f"{'−' if w < 0 else '+'} {'' if abs(w) == 1 else f'{abs(w):g} × '}{self.name(label)}" for label, w in terms
        ]
        return " ".join(parts).removeprefix("+ ")

    @property
    def sizes(self) -> str:
        """Each group's rows and knots."""
        return "; ".join(
            f"{self.name(label)}: {count(fit.n, 'row')}, {by_axis(fit.model.partition.n_knots, 'knot')}"
            for label, fit in self._fits.items()
        )

    @property
    def notes(self) -> list[Note]:
        own = [
            Note(f"Group {label}: {note}", note.doubt) for label, fit in self._fits.items() for note in fit.sample_notes
        ]
        return [*map(Note, self.design_notes), *own, *super().notes]

    @property
    def description(self) -> str:
        return (
            f"Contrast {self.subject} against {listing([axis.name for axis in self.axes])}, "
            f"by {self._column}{describe_design(self.samples[0])}. Each group is fitted alone ({self.sizes}). "
            f"Test that it is zero everywhere: {show_p(self.p_value, 1 / self.options.draws)}."
        )
