"""Weighted combinations of the curves of several groups."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Generic, Self

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.band import Curve
from lsviz.engine.inputs.axis import as_floats
from lsviz.engine.inputs.interchange import as_pandas, labelled
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.groups import FitKind, Groups
from lsviz.engine.results.result import BaseResult
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import count, listing
from lsviz.errors import InputError


class BaseContrast(BaseResult, Generic[FitKind]):
    """The sum of weight * curve over the groups, on the range that they share. ``fits`` has each group's own fit."""

    fit_class: type[FitKind]

    def __init__(self, groups: Groups, weights: Any, options: Options) -> None:
        if options.tree is not None or options.any_count:
            raise InputError("Groups are compared on knots of their own, without a tree or any_count. Leave that out.")
        checked = _checked_weights(weights, groups.labels)
        used = np.flatnonzero(checked).tolist()
        self.weights = {groups.labels[i]: float(checked[i]) for i in used}
        self._fits = {groups.labels[i]: groups.fit(i, options, self.fit_class) for i in used}
        self._groups, self._column = groups, groups.name
        self.design_notes = (*groups.notes, *(() if _by_name(weights, groups.labels) else groups.order_note))
        _require_overlap(self._fits)
        super().__init__(Curve([fit.model for fit in self._fits.values()], list(self.weights.values())), options)
        _ = self.scale  # refuses weights that have no meaning under a family
        if np.isnan(self.curve.on_grid.corrected).all():
            raise InputError("The groups have no data in the same place. Compare groups whose x values overlap.")

    @property
    def fits(self) -> dict[Any, FitKind]:
        return {label: fit.at_level(self.options.level) for label, fit in self._fits.items()}

    @property
    def misses_feature(self) -> bool:
        return any(fit.misses_feature for fit in self._fits.values())

    @property
    def group_name(self) -> str:
        """The column that holds the groups."""
        return self._column

    @property
    def controls(self) -> pd.DataFrame:
        """As for a fit, with the group as the first level of the index."""
        return pd.concat({label: fit.controls for label, fit in self.fits.items()}, names=[self._column])

    def refit(self, **changes: Any) -> Self:
        return self._with_same_reference(type(self)(self._groups, self.weights, self._changed(changes)))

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


def compared_samples(groups: Groups, weights: Any) -> list[Sample]:
    """Of the groups that have a weight. One that can't be read is left for the contrast to name."""
    samples = []
    for position in np.flatnonzero(_checked_weights(weights, groups.labels)).tolist():
        with suppress(InputError):
            samples.append(groups.sample(position))
    return samples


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


def _require_overlap(fits: Mapping[Any, BaseFit]) -> None:
    for position, axis in enumerate(next(iter(fits.values())).axes):
        ranges = {
            label: fit.ends[position] if fit.periods[position] else fit.sample.bounds[position]
            for label, fit in fits.items()
        }
        early, late = min(ranges, key=lambda g: ranges[g][1]), max(ranges, key=lambda g: ranges[g][0])
        if ranges[early][1] <= ranges[late][0]:
            raise InputError(
                f"The groups share no range of {axis.name}: {early} ends at {axis.show(ranges[early][1])} and "
                f"{late} starts at {axis.show(ranges[late][0])}. Compare groups that overlap."
            )
