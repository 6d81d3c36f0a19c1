"""The engine's results with their words."""

from typing import Any

import pandas as pd

from lsviz.engine.lazy import cached_property
from lsviz.engine.results.contrast import BaseContrast
from lsviz.engine.results.read_off import round_points, shape_tests
from lsviz.engine.results.result import BaseResult
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.narrative import describe
from lsviz.narrative.findings import findings
from lsviz.narrative.notes import Note, curve_notes, likeliest_first, sample_notes
from lsviz.narrative.partition_notes import partition_notes
from lsviz.narrative.table import Difference, difference, table


class Result(BaseResult):
    """A curve at a confidence level, able to say what it is and what it shows."""

    @property
    def target(self) -> str:
        """What is estimated, in words: 'wage', 'slope of wage per unit of age'."""
        return describe.target(self)

    @property
    def basis_name(self) -> str:
        """'linear spline', 'piecewise quadratic fit'."""
        return describe.describe_basis(self)

    @property
    def subject(self) -> str:
        """What the curve is, for the start of a sentence."""
        return describe.subject(self)

    @property
    def notes(self) -> list[Note]:
        """Plain sentences: reasons to doubt the band, the likeliest cause first, and then what was done to the rows."""
        return list(self.cached("notes", lambda: list(curve_notes(self))))

    @property
    def description(self) -> str:
        """What was fitted, in a sentence."""
        raise NotImplementedError

    def table(self, points: Any = None) -> pd.DataFrame:
        """``predict`` at these points, or at round values of the first covariate. A contrast adds its groups."""
        return table(self, round_points(self) if points is None else self.read_points(points))

    def difference(self, start: Any, end: Any) -> Difference:
        """The curve at the point ``end`` less the curve at ``start``, with its interval and p-value.

        Under a family it is their odds ratio or rate ratio.
        """
        return difference(self, self.read_points(start), self.read_points(end))

    def shape_tests(self) -> pd.DataFrame:
        """The ``statistic`` and ``p_value`` against flat, linear, increasing, decreasing, convex and concave.

        With several covariates the index is (covariate, hypothesis), and with two a last row tests whether the surface
        is ``additive``: just the sum of two curves. NaN where the fit can't depart from a hypothesis,
        and on a tree. Under a family they concern the log odds or the log rate.
        """
        return shape_tests(self)

    @property
    def findings(self) -> list[str]:
        """What the curve shows, in plain sentences. ``notes`` may hold reasons to doubt them."""
        return [finding.text for finding in findings(self)]

    def summary(self) -> str:
        """A few lines on the fit, the inference and the notes."""
        inference = describe.describe_inference(self)
        lines = [
            self.description,
            *describe.describe_smoothing(self),
            inference,
            *describe.describe_counts(self.options),
            describe.describe_adjustment(self),
            self.assumption,
        ]
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description}>"

    @property
    def compared(self) -> dict[str, float]:
        """For a contrast, each group's weight by its name in a sentence."""
        return describe.compared(self)

    @property
    def named_fits(self) -> dict[str, "Fit"]:
        """For a contrast, each group's own fit by that name."""
        return {}


class Fit(BaseFit, Result):
    """One sample's regression function, or a derivative of it."""

    @cached_property
    def sample_notes(self) -> tuple[Note, ...]:
        """The notes that also hold when this fit is part of a contrast."""
        return (*sample_notes(self), *partition_notes(self))

    @property
    def notes(self) -> list[Note]:
        return likeliest_first([*self.sample_notes, *super().notes])

    @property
    def description(self) -> str:
        return describe.describe_fit(self)


class Contrast(BaseContrast[Fit], Result):
    """The sum of weight * curve over the groups, on the range that they share."""

    fit_class = Fit

    @property
    def named_fits(self) -> dict[str, Fit]:
        return {self.name(label): fit for label, fit in self.fits.items()}

    def name(self, label: Any) -> str:
        """A group in a sentence."""
        return describe.group_name(self, label)

    @property
    def formula(self) -> str:
        """'b − a', with the positive weights first."""
        return describe.formula(self)

    @property
    def sizes(self) -> str:
        """Each group's rows and knots."""
        return describe.group_sizes(self)

    @property
    def notes(self) -> list[Note]:
        own = [note.prefixed(f"Group {label}: ") for label, fit in self._fits.items() for note in fit.sample_notes]
        return likeliest_first([*map(Note, self.design_notes), *own, *super().notes])

    @property
    def description(self) -> str:
        return describe.describe_contrast(self)
