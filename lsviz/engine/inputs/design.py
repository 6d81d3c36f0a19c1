"""The study design: sampling weights, clusters, time order and controls, as columns aligned with the rows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.inputs.axis import Axis, as_floats, split_columns
from lsviz.engine.inputs.option_kinds import PERIODS
from lsviz.engine.lazy import cached_property
from lsviz.engine.words import count
from lsviz.errors import InputError

MIN_PERIODS = 10


class Units(NamedTuple):
    """A column's distinct values in rising order, and each row's place among them."""

    values: np.ndarray
    codes: Ints


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers, with NaN where missing; or, if there are ``levels``, places among those, with -1 where missing.

    ``held`` is where a control is held: a number, or each level's share. None means its own weighted mean. A
    ``curved`` control enters as a spline, which comes round again after ``period`` if there is one.
    """

    axis: Axis
    values: np.ndarray
    levels: pd.Index | None = None
    held: float | Floats | None = None
    curved: bool = False
    period: float | None = None

    @property
    def name(self) -> str:
        return self.axis.name

    @property
    def missing(self) -> Bools:
        return ~np.isfinite(self.values) if self.levels is None else self.values < 0

    @cached_property
    def units(self) -> Units:
        if self.levels is not None:
            present = np.bincount(self.values) > 0
            return Units(np.flatnonzero(present), self.values if present.all() else (present.cumsum() - 1)[self.values])
        if (self.values[1:] > self.values[:-1]).all():
            return Units(self.values, np.arange(len(self.values)))
        return Units(*np.unique(self.values, return_inverse=True))


@dataclass(frozen=True, eq=False)
class Design:
    """How the rows were collected. With no columns they are independent and count equally.

    ``rows`` gives each row's place among the caller's, once any have been taken. Estimators know shared rows by it.
    Beside clusters, a time that can't be a second way of clustering is an ``unused_time``, which is only checked.
    """

    weights: Column | None = None
    cluster: Column | None = None
    time: Column | None = None
    controls: tuple[Column, ...] = ()
    notes: tuple[str, ...] = ()
    exposure: Column | None = None
    rows: Ints | None = None
    unused_time: Column | None = None

    @property
    def columns(self) -> list[Column]:
        columns = (self.weights, self.cluster, self.time, *self.controls, self.exposure)
        return [column for column in columns if column is not None]

    @property
    def dependence(self) -> Column | None:
        """The column along which rows may resemble each other."""
        return self.cluster or self.time

    def take(self, rows: Ints | Bools) -> "Design":
        def taken(column: Column) -> Column:
            return replace(column, values=column.values[rows])

        single = (self.weights, self.cluster, self.time, self.exposure, self.unused_time)
        weights, cluster, time, exposure, unused = (taken(column) if column else None for column in single)
        chosen = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.intp, copy=False)
        places = chosen if self.rows is None else self.rows[chosen]
        return Design(weights, cluster, time, tuple(map(taken, self.controls)), self.notes, exposure, places, unused)

    def unusable_rows(self) -> Iterator[tuple[Bools, str]]:
        """The rows that each column rules out, and why."""
        for column in self.columns:
            yield column.missing, f"with no value for {column.name}"
        if self.weights:
            yield self.weights.values == 0, "with a weight of zero"

    def require_rows(self, n: int) -> None:
        for column in self.columns:
            if len(column.values) != n:
                raise InputError(
                    f"{column.name} has {len(column.values):,} rows and y has {n:,}. Give them equal lengths."
                )

    def require_variety(self) -> None:
        if self.cluster and len(self.cluster.units.values) < 2:
            raise InputError(
                f"All rows are in one cluster of {self.cluster.name}, so nothing shows how clusters differ. "
                "Pick a column with many clusters, or leave it out."
            )
        if self.time and not self.cluster and (periods := len(self.time.units.values)) < MIN_PERIODS:
            raise InputError(
                f"{self.time.name} has only {count(periods, 'distinct value')}, and a time series needs {MIN_PERIODS}. "
                "Use it for the clusters or as a control, or leave it out."
            )


def read_design(
    sample_weight: Any = None,
    cluster: Any = None,
    time: Any = None,
    controls: Any = None,
    smooth_controls: Any = None,
    control_periods: Mapping[str, float] | None = None,
    exposure: Any = None,
) -> Design:
    """The design from the users' columns. Rows pair up by position."""
    clusters = None if cluster is None else _labels(*_single(cluster, "cluster"))
    times = None if time is None else _times(*_single(time, "time"), beside_clusters=bool(clusters))
    reason = _why_not_two_way(clusters, times) if clusters and times else None
    return Design(
        None if sample_weight is None else _weights(*_single(sample_weight, "sample_weight")),
        clusters,
        None if reason else times,
        _controls(controls, smooth_controls, control_periods or {}),
        (reason,) if reason else (),
        None if exposure is None else _exposure(*_single(exposure, "exposure")),
        unused_time=times if reason else None,
    )


def _times(name: str, values: Any, beside_clusters: bool) -> Column:
    """Periods need no order to be a second way of clustering, so there they may be labels."""
    try:
        return _numbers(name, values)
    except InputError:
        if not beside_clusters:
            raise
        return _labels(name, values)


def _why_not_two_way(cluster: Column, time: Column) -> str | None:
    if len(cluster.values) != len(time.values):
        raise InputError(
            f"{time.name} has {len(time.values):,} rows and {cluster.name} has {len(cluster.values):,}. "
            "Give them equal lengths."
        )
    known = ~cluster.missing & ~time.missing
    periods, codes = np.unique(time.values[known], return_inverse=True)
    clusters, any_one = cluster.values[known], np.empty(len(periods), dtype=np.intp)
    any_one[codes] = clusters
    if len(periods) < MIN_PERIODS:
        reason = f"{time.name} has only {count(len(periods), 'value')}, too few to cluster by"
    elif (any_one[codes] == clusters).all():
        reason = f"No two clusters share a value of {time.name}"
    else:
        return None
    return f"{reason}, so it isn't used: the clusters of {cluster.name} decide the standard errors."


def _columns(table: Any, argument: str) -> list[tuple[str, Any]]:
    if np.isscalar(table) or (isinstance(table, list) and table and len(table) < 5 and isinstance(table[0], str)):
        raise InputError(f"{argument} takes a value for each row, not {table!r}. Pass the column itself.")
    if isinstance(table, list | tuple) and table and all(isinstance(part, pd.Series) for part in table):
        table = {f"{argument}{i}" if part.name is None else part.name: part for i, part in enumerate(table, 1)}
    if isinstance(table, Mapping):
        return [(str(name), _single(values, str(name))[1]) for name, values in table.items()]
    return split_columns(table, argument)


def _single(table: Any, argument: str) -> tuple[str, Any]:
    named = _columns(table, argument)
    if len(named) != 1:
        raise InputError(f"{argument} has {len(named)} columns. Give one.")
    return named[0]


def _numbers(name: str, values: Any) -> Column:
    floats, axis = as_floats(values, name)
    return Column(axis, floats)


def _labels(name: str, values: Any) -> Column:
    codes, levels = pd.factorize(pd.Series(values, copy=False), sort=True)
    return Column(Axis(name), codes, levels)


def _weights(name: str, values: Any) -> Column:
    column = _numbers(name, values)
    if column.axis.kind != "number":
        raise InputError(f"The weights, {name}, hold {column.axis.kind}s. Use a column of numbers.")
    if negative := int(np.count_nonzero(column.values < 0)):
        raise InputError(
            f"{name} is negative in {count(negative, 'row')}, down to {np.nanmin(column.values):g}. "
            "Weights can't be: correct those rows, or give them 0 to leave them out."
        )
    return column


def _exposure(name: str, values: Any) -> Column:
    column = _numbers(name, values)
    if column.axis.kind == "date":
        raise InputError(f"The exposure, {name}, holds dates. Use the length of time that each row was at risk.")
    if empty := int(np.count_nonzero(column.values <= 0)):
        raise InputError(
            f"The exposure, {name}, is zero or negative in {count(empty, 'row')}, where a rate has no meaning. "
            "Correct those rows or leave them out."
        )
    return column


def _controls(straight: Any, curved: Any, periods: Mapping[str, float]) -> tuple[Column, ...]:
    lines = [] if straight is None else _columns(straight, "controls")
    curves = [] if curved is None else _columns(curved, "smooth_controls")
    if len({name for name, _ in lines + curves}) < len(lines + curves):
        raise InputError("Two controls have the same name. Use each once, as straight or as curved.")
    if not isinstance(periods, Mapping) or any(np.ndim(length) for length in periods.values()):
        raise InputError("control_periods gives one length for each name, as in {'hour': 24}.")
    if unknown := sorted(periods.keys() - {name for name, _ in curves}):
        raise InputError(f"control_periods names {unknown[0]}, which isn't among the smooth_controls. Add it there.")
    return (
        *(_labels(name, values) if _holds_labels(values) else _numbers(name, values) for name, values in lines),
        *(_curved(name, values, periods.get(name)) for name, values in curves),
    )


def _curved(name: str, values: Any, period: float | None) -> Column:
    if _holds_labels(values):
        raise InputError(f"{name} holds categories, which have no curve. Put it among the controls.")
    length = None if period is None else PERIODS.clean(f"The period of {name}", period)
    return replace(_numbers(name, values), curved=True, period=length)


def _holds_labels(values: Any) -> bool:
    kind = pd.api.types.infer_dtype(values, skipna=True)
    return kind in ("string", "categorical", "bytes", "mixed", "mixed-integer", "interval")
