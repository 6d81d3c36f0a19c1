"""The rows to fit: checked, cleaned, and put in one order whatever order they came in."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, TypeVar

import numpy as np

from lsviz.data.labels import coding
from lsviz.data.missing_codes import code_note
from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.inputs.axis import Axis, as_floats, split_columns
from lsviz.engine.inputs.design import Column, Design, read_design
from lsviz.engine.inputs.interchange import as_series
from lsviz.engine.inputs.ordering import row_order
from lsviz.engine.lazy import cached_property
from lsviz.engine.words import count
from lsviz.errors import InputError

Value = TypeVar("Value")
MIN_ROWS = 5
MAX_COVARIATES = 3  # on a grid
MAX_TREE_COVARIATES = 10
FEW_VALUES = 10  # a covariate with no more distinct values than this is fitted at those values
_WIDEST = 1e100  # squares of anything larger, or of its inverse, come too close to overflow


@dataclass(frozen=True, eq=False)
class Sample:
    """Finite rows, sorted by x and then y.

    ``x`` has shape (d, n). The response is ``centre + scale * y``: working with the standardised ``y`` makes every
    result free of its units and origin. ``rows`` gives each row's place among the ``given`` rows of the caller, and
    the columns of ``design`` are aligned with the rows here. With an exposure, the response is y over it.

    ``spans`` gives, by a covariate's name, the range of the column that these rows came from, if they are one group of
    it or have been brought into one turn of a cycle. It decides where the cycle starts.
    """

    x: Floats
    y: Floats
    centre: float
    scale: float
    axes: tuple[Axis, ...]
    rows: Ints
    given: int
    design: Design
    y_name: str = "y"
    notes: tuple[str, ...] = ()
    y_labels: tuple[tuple[str, float], ...] = ()  # the words of a yes/no or labelled y, each with its number
    spans: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def n(self) -> int:
        return len(self.y)

    @property
    def d(self) -> int:
        return len(self.x)

    @property
    def response(self) -> Floats:
        """y in its own units."""
        return self.centre + self.scale * self.y

    @property
    def rounding(self) -> float:
        """The size below which a standardised residual is rounding error."""
        return 1e-11 + 2e-15 * abs(self.centre) / self.scale

    @cached_property
    def sorted_x(self) -> tuple[Floats, ...]:
        """Each covariate in its own order."""
        return (self.x[0], *(np.sort(column) for column in self.x[1:]))

    @cached_property
    def bounds(self) -> Floats:
        """The least and greatest value of each covariate, shape (d, 2)."""
        return np.array([[column[0], column[-1]] for column in self.sorted_x])

    @cached_property
    def distinct(self) -> tuple[int, ...]:
        """How many different values each covariate takes."""
        return tuple(1 + int(np.count_nonzero(column[1:] != column[:-1])) for column in self.sorted_x)

    @cached_property
    def weights(self) -> Floats | None:
        """The sampling weights, scaled to a mean of 1."""
        if self.design.weights is None:
            return None
        relative = self.design.weights.values / self.design.weights.values.max()
        return relative / relative.mean()

    @property
    def clusters(self) -> Ints | None:
        """Each row's cluster, numbered from 0 without gaps."""
        return None if self.design.cluster is None else self.design.cluster.units.codes

    @property
    def times(self) -> Floats | None:
        return None if self.design.time is None else self.design.time.values

    @property
    def controls(self) -> tuple[Column, ...] | None:
        return self.design.controls or None

    def cached(self, name: Hashable, make: Callable[[], Value]) -> Value:
        """Work that depends on the rows alone, done once for all the fits to them."""
        if name not in self._cache:
            self._cache[name] = make()
        return self._cache[name]

    @cached_property
    def _cache(self) -> dict[Hashable, Any]:
        return {}

    def in_given_order(self, values: Floats) -> Floats:
        """One value for each of this sample's rows, put back in the caller's order, with NaN for dropped rows."""
        restored = np.full(self.given, np.nan)
        restored[self.rows] = values
        return restored

    def subset(self, rows: Bools, note: str | None = None) -> "Sample":
        """The marked rows, checked as a sample of their own."""
        notes = (*self.notes, note) if note else self.notes
        x, y, design = self.x[:, rows], self.y[rows], self.design.take(rows)
        return _checked(replace(self, x=x, y=y, rows=self.rows[rows], design=design, notes=notes))

    def with_covariates(self, x: Floats) -> "Sample":
        """The same rows with other values of x, given in this sample's row order, and sorted again."""
        order = row_order([*x, self.y], [column.values for column in self.design.columns])
        moved = replace(self, x=x[:, order], y=self.y[order], rows=self.rows[order], design=self.design.take(order))
        return _checked(moved)

    def with_response(self, response: Floats) -> "Sample":
        """The same x with another response, given in this sample's row order."""
        y, centre, scale = _standardise(np.array(response, dtype=float), self.y_name)
        return replace(self, y=y, centre=centre, scale=scale)


def make_sample(x: Any, y: Any, **design: Any) -> Sample:
    """Check and sort the users' x, shape (n,) or (n, d), y, shape (n,), and the arguments of ``read_design``."""
    return designed_sample(x, y, read_design(**design))


def designed_sample(x: Any, y: Any, design: Design) -> Sample:
    """``make_sample`` with a design that has been read."""
    covariates, axes = _covariates(x)
    response, y_name, labels = _response(y)
    given = len(response)
    if len(covariates[0]) != given:
        raise InputError(f"x has {len(covariates[0]):,} rows and y has {given:,}. Give them equal lengths.")
    design.require_rows(given)
    columns = [*covariates, response]
    kept, notes = _usable_rows(columns, design)
    if kept is not None:
        columns, design = [column[kept] for column in columns], design.take(kept)
    _require_rows(len(columns[0]), notes)
    for column, axis in zip(columns, axes, strict=False):
        _require_spread(column.min(), column.max(), axis)
    notes += _code_notes(columns, [*axes, Axis(y_name)])
    if design.exposure:
        columns[-1] = columns[-1] / design.exposure.values
    order = row_order(columns, [column.values for column in design.columns])
    table = np.empty((len(columns), len(order)))
    for column, out in zip(columns, table, strict=True):
        np.take(column, order, out=out, mode="clip")
    standardised, centre, scale = _standardise(table[-1], y_name)
    rows = order if kept is None else kept[order]
    notes += design.notes
    return _checked(
        Sample(table[:-1], standardised, centre, scale, axes, rows, given, design.take(order), y_name, notes, labels)
    )


def too_many_covariates(d: int) -> InputError:
    return InputError(
        f"x has {d} columns. Give 1 to {MAX_COVARIATES}, or up to {MAX_TREE_COVARIATES} with a tree, "
        "with one row per observation."
    )


def _covariates(x: Any) -> tuple[list[Floats], tuple[Axis, ...]]:
    named = split_columns(x, "x")
    if not 1 <= len(named) <= MAX_TREE_COVARIATES:
        raise too_many_covariates(len(named))
    if len({name for name, _ in named}) < len(named):
        raise InputError("Two columns of x have the same name. Use each covariate once.")
    read = [as_floats(values, name) for name, values in named]
    return [column for column, _ in read], tuple(axis for _, axis in read)


def _response(y: Any) -> tuple[Floats, str, tuple[tuple[str, float], ...]]:
    named = split_columns(y, "y")
    if len(named) != 1:
        raise InputError(f"y has {len(named)} columns. Fit one response at a time.")
    name, values = named[0]
    response, axis = as_floats(values, name)
    if axis.kind != "number":
        raise InputError(f"The response {name} holds {axis.kind}s. Use them as x, or turn them into numbers.")
    numbers = isinstance(values, np.ndarray) and values.dtype.kind in "fiub"
    return response, name, () if numbers else tuple(coding(as_series(values)).items())


def _usable_rows(columns: list[Floats], design: Design) -> tuple[Ints | None, tuple[str, ...]]:
    """The rows to keep, or None for all of them, and a note for each reason to drop some."""
    usable = reduce(np.logical_and, map(np.isfinite, columns))
    dropped = len(usable) - int(np.count_nonzero(usable))
    notes = [f"Dropped {count(dropped, 'row')} with a missing or infinite value."] if dropped else []
    for unusable, reason in design.unusable_rows():
        if dropped := int(np.count_nonzero(unusable & usable)):
            notes.append(f"Dropped {count(dropped, 'row')} {reason}.")
            usable &= ~unusable
    return np.flatnonzero(usable) if notes else None, tuple(notes)


def _code_notes(columns: list[Floats], axes: list[Axis]) -> tuple[str, ...]:
    numbers = [(column, axis.name) for column, axis in zip(columns, axes, strict=True) if axis.kind == "number"]
    return tuple(filter(None, (code_note(*named) for named in numbers)))


def _require_rows(n: int, notes: tuple[str, ...] = ()) -> None:
    if n < MIN_ROWS:
        raise InputError(
            " ".join([f"Too few rows: {n} complete, and a fit needs at least {MIN_ROWS}. Add data.", *notes])
        )


def _require_spread(low: float, high: float, axis: Axis) -> None:
    if low == high:
        raise InputError(f"{axis.name} is constant (always {axis.show(low)}). Pick a covariate that varies.")
    if max(-low, high) > _WIDEST or high - low < 1 / _WIDEST:
        raise InputError(f"{axis.name} is on too extreme a scale to compute with. Change its units.")


def _checked(sample: Sample) -> Sample:
    _require_rows(sample.n)
    for column, axis in zip(sample.x, sample.axes, strict=True):
        _require_spread(column.min(), column.max(), axis)
    sample.design.require_variety()
    return sample


def _standardise(y: Floats, name: str) -> tuple[Floats, float, float]:
    """Centre and scale y in place."""
    low, high = float(y.min()), float(y.max())
    if max(-low, high) > _WIDEST or 0 < high - low < 1 / _WIDEST:
        raise InputError(f"{name} is on too extreme a scale to compute with. Change its units.")
    centre, scale = (float(y.mean()), high - low) if low < high else (low, max(abs(low), 1.0))
    y -= centre
    y *= 1 / scale
    return y, centre, scale
