"""Weighted combinations of the curves of independent groups."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.band import Curve
from lsviz.engine.inputs.axis import as_floats, split_columns
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample, make_sample
from lsviz.engine.results.describe import describe_target
from lsviz.engine.results.notes import show_p
from lsviz.engine.results.result import Fit, Result
from lsviz.engine.words import by_axis, count, listing
from lsviz.errors import InputError

MAX_GROUPS = 20
MIN_GROUP_ROWS = 10


class Groups:
    """A sample split by a column. ``labels`` is sorted; a group's rows are checked when it is first used."""

    def __init__(self, x: Any, y: Any, group: Any) -> None:
        self._x, self._y = (pd.DataFrame(dict(_unindexed(table, name))) for table, name in ((x, "x"), (y, "y")))
        (name, column), *others = _unindexed(group, "group")
        if others or not len(self._x) == len(self._y) == len(column):
            raise InputError(
                f"x has {len(self._x):,} rows, y {len(self._y):,} and the groups {len(column):,}. "
                "Give them equal lengths, with one label for each row."
            )
        self._codes, labels = pd.factorize(column.astype(object), sort=True)
        self.name = name
        self.labels: list[Any] = labels.tolist()
        if not 2 <= len(labels) <= MAX_GROUPS:
            raise InputError(
                f"{name} has {count(len(labels), 'distinct value')}, and a comparison takes 2 to {MAX_GROUPS} groups. "
                "Pick a column of categories."
            )
        unlabelled = int(np.sum(self._codes < 0))
        self.notes = (f"Dropped {count(unlabelled, 'row')} with no group.",) if unlabelled else ()
        self._samples: dict[int, Sample] = {}

    def sample(self, position: int) -> Sample:
        if position not in self._samples:
            rows = self._codes == position
            self._samples[position] = make_sample(self._x[rows], self._y[rows])
        return self._samples[position]

    def fit(self, position: int, options: Options) -> Fit:
        """One group alone, with its own ends and knots."""
        try:
            sample = self.sample(position)
            if sample.n < MIN_GROUP_ROWS:
                raise InputError(f"Too few rows: {sample.n}, and a comparison needs at least {MIN_GROUP_ROWS}.")
            return Fit(sample, _own_knots(options, sample))
        except InputError as error:
            raise InputError(f"Group {self.labels[position]}: {error} A weight of 0 leaves it out.") from error


class Contrast(Result):
    """The sum of weight * curve over the groups, on the range that they share. ``fits`` has each group's own fit."""

    def __init__(self, groups: Groups, weights: Any, options: Options) -> None:
        checked = _checked_weights(weights, groups.labels)
        used = np.flatnonzero(checked).tolist()
        self.weights = {groups.labels[i]: float(checked[i]) for i in used}
        self._fits = {groups.labels[i]: groups.fit(i, options) for i in used}
        self._notes, self._column = groups.notes, groups.name
        _require_overlap(self._fits)
        super().__init__(Curve([fit.model for fit in self._fits.values()], list(self.weights.values())), options)
        if np.isnan(self.curve.on_grid.corrected).all():
            raise InputError("The groups have no data in the same place. Compare groups whose x values overlap.")

    @property
    def fits(self) -> dict[Any, Fit]:
        return {label: fit.at_level(self.options.level) for label, fit in self._fits.items()}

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
    def notes(self) -> list[str]:
        own = [f"Group {label}: {note}" for label, fit in self._fits.items() for note in fit.sample_notes]
        return [*self._notes, *own, *super().notes]

    @property
    def description(self) -> str:
        target = describe_target(self.curve.models[0].problem)
        return (
            f"Contrast {self.formula} in {target} against {listing([axis.name for axis in self.axes])}, "
            f"by {self._column}. Each group is fitted alone ({self.sizes}). "
            f"Test that it is zero everywhere: {show_p(self.p_value, 1 / self.options.draws)}."
        )


def _unindexed(table: Any, name: str) -> list[tuple[str, pd.Series]]:
    return [(label, pd.Series(values).reset_index(drop=True)) for label, values in split_columns(table, name)]


def _checked_weights(weights: Any, labels: list[Any]) -> Floats:
    if isinstance(weights, dict):
        for label in weights.keys() - set(labels):
            raise InputError(f"There is no group {label!r}. The groups are {listing(labels)}.")
        weights = [weights.get(label, 0) for label in labels]
    checked = as_floats(np.ravel(weights), "weights")[0]
    if len(checked) != len(labels):
        raise InputError(
            f"Got {count(len(checked), 'weight')}. Give one for each group, in the order {listing(labels)}."
        )
    if not (np.abs(checked) < 1e20).all() or not checked.any():
        raise InputError("The weights must be finite and not all zero. Use −1 and 1 for a difference.")
    return checked


def _own_knots(options: Options, sample: Sample) -> Options:
    """Knots given for all groups, without those beyond this group's range."""
    if options.knots is None or options.support or len(options.knots) != sample.d:
        return options
    pairs = zip(options.knots, sample.bounds, strict=True)
    return replace(options, knots=tuple(tuple(k for k in axis if low < k < high) for axis, (low, high) in pairs))


def _require_overlap(fits: dict[Any, Fit]) -> None:
    for position, axis in enumerate(next(iter(fits.values())).axes):
        ranges = {label: fit.sample.bounds[position] for label, fit in fits.items()}
        early, late = min(ranges, key=lambda g: ranges[g][1]), max(ranges, key=lambda g: ranges[g][0])
        if ranges[early][1] <= ranges[late][0]:
            raise InputError(
                f"The groups share no range of {axis.name}: {early} ends at {axis.show(ranges[early][1])} and "
                f"{late} starts at {axis.show(ranges[late][0])}. Compare groups that overlap."
            )
