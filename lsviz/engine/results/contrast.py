"""Weighted combinations of the curves of several groups."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.band import Curve
from lsviz.engine.inputs.axis import as_floats
from lsviz.engine.inputs.interchange import as_pandas, labelled
from lsviz.engine.inputs.options import Options
from lsviz.engine.results.describe import describe_design
from lsviz.engine.results.groups import Groups
from lsviz.engine.results.notes import Note, show_p
from lsviz.engine.results.result import Result
from lsviz.engine.results.sample_fit import Fit
from lsviz.engine.words import by_axis, count, listing
from lsviz.errors import InputError


class Contrast(Result):
    """The sum of weight * curve over the groups, on the range that they share. ``fits`` has each group's own fit."""

    def __init__(self, groups: Groups, weights: Any, options: Options) -> None:
        checked = _checked_weights(weights, groups.labels)
        used = np.flatnonzero(checked).tolist()
        self.weights = {groups.labels[i]: float(checked[i]) for i in used}
        self._fits = {groups.labels[i]: groups.fit(i, options) for i in used}
        self._groups, self._column = groups, groups.name
        self._notes = (*groups.notes, *(() if _by_name(weights, groups.labels) else groups.order_note))
        _require_overlap(self._fits)
        super().__init__(Curve([fit.model for fit in self._fits.values()], list(self.weights.values())), options)
        if np.isnan(self.curve.on_grid.corrected).all():
            raise InputError("The groups have no data in the same place. Compare groups whose x values overlap.")

    @property
    def fits(self) -> dict[Any, Fit]:
        return {label: fit.at_level(self.options.level) for label, fit in self._fits.items()}

    @property
    def named_fits(self) -> dict[str, Fit]:
        return {self.name(label): fit for label, fit in self.fits.items()}

    @property
    def compared(self) -> dict[str, float]:
        return {self.name(label): weight for label, weight in self.weights.items()}

    @property
    def subject(self) -> str:
        return f"{self.formula} in {self.target}"

    @property
    def group_name(self) -> str:
        """The column that holds the groups."""
        return self._column

    @property
    def controls(self) -> pd.DataFrame:
        """As for a fit, with the group as the first level of the index."""
        return pd.concat({label: fit.controls for label, fit in self.fits.items()}, names=[self._column])

    def refit(self, **changes: Any) -> Self:
        return type(self)(self._groups, self.weights, replace(self.options, **changes))

    @property
    def n_knots(self) -> dict[Any, int | tuple[int, ...]]:
        return {label: fit.n_knots for label, fit in self._fits.items()}

    @property
    def knots(self) -> dict[Any, Any]:
        return {label: fit.knots for label, fit in self._fits.items()}

    @property
    def p_value(self) -> float:
        """The sup-t p-value for the null that the combination is zero everywhere on the shared range."""
        return self.curve.p_value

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
        return [*map(Note, self._notes), *own, *super().notes]

    @property
    def description(self) -> str:
        return (
            f"Contrast {self.subject} against {listing([axis.name for axis in self.axes])}, "
            f"by {self._column}{describe_design(self.samples[0])}. Each group is fitted alone ({self.sizes}). "
            f"Test that it is zero everywhere: {show_p(self.p_value, 1 / self.options.draws)}."
        )


def _by_name(weights: Any, labels: list[Any]) -> dict[Any, Any] | None:
    """From a mapping, or from a Series or a one-row table that names any group. Others go by position."""
    named = labelled(weights)
    return named if named is not None and (isinstance(weights, Mapping) or named.keys() & set(labels)) else None


def _checked_weights(weights: Any, labels: list[Any]) -> Floats:
    if (named := _by_name(weights, labels)) is not None:
        if unknown := [label for label in named if label not in labels]:
            raise InputError(f"There is no group {unknown[0]!r}. The groups are {listing(labels)}.")
        weights = [named.get(label, 0) for label in labels]
    checked = as_floats(np.ravel(as_pandas(weights)), "weights")[0]
    if len(checked) != len(labels):
        raise InputError(
            f"Got {count(len(checked), 'weight')}. Give one for each group, in the order {listing(labels)}."
        )
    if not (np.abs(checked) < 1e20).all() or not checked.any():
        raise InputError("The weights must be finite and not all zero. Use −1 and 1 for a difference.")
    return checked


def _require_overlap(fits: dict[Any, Fit]) -> None:
    for position, axis in enumerate(next(iter(fits.values())).axes):
        ranges = {label: fit.sample.bounds[position] for label, fit in fits.items()}
        early, late = min(ranges, key=lambda g: ranges[g][1]), max(ranges, key=lambda g: ranges[g][0])
        if ranges[early][1] <= ranges[late][0]:
            raise InputError(
                f"The groups share no range of {axis.name}: {early} ends at {axis.show(ranges[early][1])} and "
                f"{late} starts at {axis.show(ranges[late][0])}. Compare groups that overlap."
            )
