"""A sample split into groups that can be compared: one study design, with the controls held at the same values."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.estimation.domain import periods_of
from lsviz.engine.inputs.axis import as_floats, split_columns
from lsviz.engine.inputs.design import Column, Design, read_design
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample, designed_sample
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import count, listing
from lsviz.errors import InputError

MAX_GROUPS = 20
MIN_GROUP_ROWS = 10
FitKind = TypeVar("FitKind", bound=BaseFit)


class Groups:
    """``labels`` is sorted; a group's rows are checked when it is first used. ``design`` is as for ``make_sample``."""

    def __init__(self, x: Any, y: Any, group: Any, **design: Any) -> None:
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
        read = read_design(**design)
        read.require_rows(len(column))
        unlabelled = int(np.sum(self._codes < 0))
        self._design = replace(read, controls=self._held(read), notes=())
        self.notes = (
            *([f"Dropped {count(unlabelled, 'row')} with no group."] if unlabelled else []),
            *read.notes,
            *(_unshared(control) for control in self._design.controls if control.held is None),
        )
        covariates = [as_floats(values, str(name)) for name, values in self._x.items()]
        self.axes = tuple(axis for _, axis in covariates)
        known = [(axis.name, values[np.isfinite(values) & (self._codes >= 0)]) for values, axis in covariates]
        self._spans = {name: (values.min(), values.max()) for name, values in known if len(values)}
        self.order_note = _order_note(column, self.labels)
        self._samples: dict[int, Sample] = {}

    def sample(self, position: int) -> Sample:
        if position not in self._samples:
            rows = self._codes == position
            own = designed_sample(self._x[rows], self._y[rows], self._design.take(rows))
            self._samples[position] = replace(own, spans=self._spans)
        return self._samples[position]

    def fit(self, position: int, options: Options, kind: type[FitKind]) -> FitKind:
        """One group alone, with its own ends and knots."""
        try:
            sample = self.sample(position)
            if sample.n < MIN_GROUP_ROWS:
                raise InputError(f"Too few rows: {sample.n}, and a comparison needs at least {MIN_GROUP_ROWS}.")
            return kind(sample, _own_knots(options, sample))
        except InputError as error:
            raise InputError(f"Group {self.labels[position]}: {error} A weight of 0 leaves it out.") from error

    def _held(self, design: Design) -> tuple[Column, ...]:
        """The controls, each held at its weighted mean over the usable rows of all the groups."""
        if not design.controls:
            return ()
        usable = self._codes >= 0
        for name, values in (*self._x.items(), *self._y.items()):
            usable &= np.isfinite(as_floats(values, str(name))[0])
        for unusable, _ in design.unusable_rows():
            usable &= ~unusable
        if not usable.any():
            raise InputError("Every row lacks a value in some column. Leave out the controls that are mostly missing.")
        weights = design.weights.values[usable] if design.weights else None
        return tuple(replace(control, held=self._mean(control, usable, weights)) for control in design.controls)

    def _mean(self, control: Column, rows: Bools, weights: np.ndarray | None) -> float | np.ndarray | None:
        """For a factor, the shares of the levels that every group has, since no other's effect is known in all."""
        values, groups = control.values[rows], self._codes[rows]
        if control.curved:
            return _shared_values(values, np.ones(len(values)) if weights is None else weights, groups, control.period)
        if control.levels is None:
            return float(np.average(values, weights=weights))
        occurs = np.zeros((len(self.labels), len(control.levels)), dtype=bool)
        occurs[groups, values] = True
        mass = np.bincount(values, weights, len(control.levels)) * occurs[occurs.any(axis=1)].all(axis=0)
        return mass / mass.sum() if mass.any() else None


def _shared_values(values: Floats, weights: Floats, groups: Ints, period: float | None) -> Floats | None:
    """The values that a curved control's effect is averaged over, with their weights: those that every group spans."""
    own = pd.Series(values).groupby(groups)
    shared = np.full(len(values), True) if period else (values >= own.min().max()) & (values <= own.max().min())
    return np.array([values[shared], weights[shared]]) if shared.any() else None


def _unshared(control: Column) -> str:
    return (
        f"No level of {control.name} occurs in every group, so each group is held at its own mix of them, "
        "and a gap between the groups isn't adjusted for it."
    )


def _order_note(column: pd.Series, labels: list[Any]) -> tuple[str, ...]:
    """For weights that go by position, where the column has an order of its own that differs."""
    if not (isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered):
        return ()
    own = [label for label in column.cat.categories if label in labels]
    if own == labels:
        return ()
    return (
        f"The weights follow the sorted groups ({listing(labels)}), not the column's own order ({listing(own)}). "
        "Give them by name to be sure.",
    )


def _unindexed(table: Any, name: str) -> list[tuple[str, pd.Series]]:
    return [(label, pd.Series(values).reset_index(drop=True)) for label, values in split_columns(table, name)]


def _own_knots(options: Options, sample: Sample) -> Options:
    """Knots given for all groups, without those beyond this group's range. A cycle is the same for all."""
    if options.knots is None or options.support or len(options.knots) != sample.d:
        return options
    ranges = [
        (-np.inf, np.inf) if p else own for p, own in zip(periods_of(options, sample.d), sample.bounds, strict=True)
    ]
    pairs = zip(options.knots, ranges, strict=True)
    return replace(options, knots=tuple(tuple(k for k in axis if low < k < high) for axis, (low, high) in pairs))
