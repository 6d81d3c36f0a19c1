"""The rows to fit: checked, cleaned, and put in one order whatever order they came in."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.inputs.axis import Axis, as_floats, split_columns
from lsviz.engine.words import count
from lsviz.errors import InputError

MIN_ROWS = 5
MAX_COVARIATES = 3
FEW_VALUES = 10  # a covariate with no more distinct values than this is fitted at those values
_WIDEST = 1e100  # squares of anything larger, or of its inverse, come too close to overflow


@dataclass(frozen=True, eq=False)
class Sample:
    """Finite rows, sorted by x and then y.

    ``x`` has shape (d, n). The response is ``centre + scale * y``: working with the standardised ``y`` makes every
    result free of its units and origin.
    """

    x: Floats
    y: Floats
    centre: float
    scale: float
    axes: tuple[Axis, ...]
    y_name: str = "y"
    notes: tuple[str, ...] = ()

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

    def subset(self, rows: Bools, note: str | None = None) -> "Sample":
        """The marked rows, checked as a sample of their own."""
        notes = (*self.notes, note) if note else self.notes
        return _checked(replace(self, x=self.x[:, rows], y=self.y[rows], notes=notes))

    def with_response(self, response: Floats) -> "Sample":
        """The same x with another response, given in this sample's row order."""
        y, centre, scale = _standardise(np.array(response, dtype=float), self.y_name)
        return replace(self, y=y, centre=centre, scale=scale)


def make_sample(x: Any, y: Any) -> Sample:
    """Check and sort the users' x, shape (n,) or (n, d), and y, shape (n,)."""
    covariates, axes = _covariates(x)
    response, y_name = _response(y)
    if len(covariates[0]) != len(response):
        raise InputError(f"x has {len(covariates[0]):,} rows and y has {len(response):,}. Give them equal lengths.")
    columns, notes = _finite_rows([*covariates, response])
    _require_rows(len(columns[0]))
    for column, axis in zip(columns, axes, strict=False):
        _require_spread(column.min(), column.max(), axis)
    table = _sorted_rows(columns)
    standardised, centre, scale = _standardise(table[-1], y_name)
    return Sample(table[:-1], standardised, centre, scale, axes, y_name, notes)


def _covariates(x: Any) -> tuple[list[Floats], tuple[Axis, ...]]:
    named = split_columns(x, "x")
    if not 1 <= len(named) <= MAX_COVARIATES:
        raise InputError(f"x has {len(named)} columns. Give 1 to {MAX_COVARIATES}, with one row per observation.")
    if len({name for name, _ in named}) < len(named):
        raise InputError("Two columns of x have the same name. Use each covariate once.")
    read = [as_floats(values, name) for name, values in named]
    return [column for column, _ in read], tuple(axis for _, axis in read)


def _response(y: Any) -> tuple[Floats, str]:
    named = split_columns(y, "y")
    if len(named) != 1:
        raise InputError(f"y has {len(named)} columns. Fit one response at a time.")
    name, values = named[0]
    response, axis = as_floats(values, name)
    if axis.kind != "number":
        raise InputError(f"The response {name} holds {axis.kind}s. Use them as x, or turn them into numbers.")
    return response, name


def _finite_rows(columns: list[Floats]) -> tuple[list[Floats], tuple[str, ...]]:
    finite = reduce(np.logical_and, map(np.isfinite, columns))
    dropped = len(finite) - int(np.count_nonzero(finite))
    if not dropped:
        return columns, ()
    return [column[finite] for column in columns], (
        f"Dropped {count(dropped, 'row')} with a missing or infinite value.",
    )


def _require_rows(n: int) -> None:
    if n < MIN_ROWS:
        raise InputError(f"Too few rows: {n} complete, and a fit needs at least {MIN_ROWS}. Add data.")


def _require_spread(low: float, high: float, axis: Axis) -> None:
    if low == high:
        raise InputError(f"{axis.name} is constant (always {axis.show(low)}). Pick a covariate that varies.")
    if max(-low, high) > _WIDEST or high - low < 1 / _WIDEST:
        raise InputError(f"{axis.name} is on too extreme a scale to compute with. Change its units.")


def _checked(sample: Sample) -> Sample:
    _require_rows(sample.n)
    for (low, high), axis in zip(sample.bounds, sample.axes, strict=True):
        _require_spread(low, high, axis)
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


def _sorted_rows(columns: list[Floats]) -> Floats:
    """The columns as the rows of one table, in lexicographic order."""
    table = np.empty((len(columns), len(columns[0])))
    order, tied = _rough_order(columns[0], scratch=table[0])
    if len(tied):
        rows = order[tied]
        order[tied] = rows[_lexical_order([column[rows] for column in columns])]
    for column, out in zip(columns, table, strict=True):
        np.take(column, order, out=out, mode="clip")
    return table


def _rough_order(values: Floats, scratch: Floats) -> tuple[Ints, Ints]:
    """An order that sorts the values, except at the returned positions, where they tie or nearly tie.

    Sorting integers that pack a rounded value above the row number is three times as fast as ``argsort``.
    """
    bits = len(values).bit_length()
    low, high = values.min(), values.max()
    np.subtract(values, low, out=scratch)
    scratch *= 2.0 ** (62 - bits) / (high - low)
    keys = scratch.astype(np.int64)
    keys <<= bits
    keys |= np.arange(len(values), dtype=np.uint32)
    keys.sort()
    differences = np.bitwise_xor(keys[1:], keys[:-1], out=scratch[1:].view(np.int64))
    tied = np.zeros(len(values), dtype=bool)
    tied[1:] = same = differences < 1 << bits
    tied[:-1] |= same
    keys &= (1 << bits) - 1
    return keys, np.flatnonzero(tied)


def _lexical_order(columns: list[Floats]) -> Ints:
    """As ``numpy.lexsort`` with the first column as the main key, through ranks, which sort much faster."""
    key = np.unique(columns[0], return_inverse=True)[1]
    for position, column in enumerate(columns[1:]):
        key = np.unique(key, return_inverse=True)[1] if position else key
        key = key * len(key) + np.unique(column, return_inverse=True)[1]
    return np.argsort(key)
