"""The study design as the app stores it: the columns that say how the rows were collected, and which rows to keep."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from lsviz.data.cycles import Derived
from lsviz.engine.words import listing
from lsviz.errors import InputError

ROLES = ("sample_weight", "cluster", "time", "exposure")  # each takes one column, and is an argument of ``lsviz.fit``
End = float | str | None  # of a range: a number, a date or a duration as text, or open


@dataclass(frozen=True)
class RowFilter:
    """Keeps the rows where a column is one of ``levels``, or else lies from ``low`` to ``high``.

    With neither it keeps every row.
    """

    column: str
    levels: tuple[str, ...] = ()
    low: End = None
    high: End = None

    def __post_init__(self) -> None:
        ends = [end for end in (self.low, self.high) if end is not None]
        named = isinstance(self.column, str) and is_names(self.levels)
        if not named or not all(map(_is_end, ends)) or (ends and self.levels):
            raise InputError("A row filter takes a column, and either some of its levels or a range.")

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "RowFilter":
        values = dict(stored)
        if isinstance(values.get("levels"), list):
            values["levels"] = tuple(values["levels"])
        return cls(**values)

    def stored(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value not in (None, ())}

    @property
    def active(self) -> bool:
        return bool(self.levels) or self.low is not None or self.high is not None

    def numbers(self, column: pd.Series) -> list[float] | None:
        """The levels as numbers, if the column holds numbers. As text, 1 becomes 1.0 once a value is missing."""
        if column.dtype.kind not in "iuf":
            return None
        found = [pd.to_numeric(level, errors="coerce") for level in self.levels]
        exact = np.float32 if column.dtype == np.float32 else lambda number: number
        return [np.asarray(exact(number)).item() for number in found if np.isfinite(number)]

    def keeps(self, table: pd.DataFrame) -> pd.Series:
        column = table[self.column]
        if self.levels:
            numbers = self.numbers(column)
            return column.astype(str).isin(self.levels) if numbers is None else column.isin(numbers)
        kept = pd.Series(True, index=table.index)
        try:
            if self.low is not None:
                kept &= (column >= self.low).fillna(False).astype(bool)
            if self.high is not None:
                kept &= (column <= self.high).fillna(False).astype(bool)
        except (TypeError, ValueError):
            raise InputError(f"The row filter's range doesn't suit {self.column}. Remove that filter.") from None
        return kept

    @property
    def description(self) -> str:
        """'region is North or West', 'age is from 25 to 54'."""
        if self.levels:
            shown = [level.removesuffix(".0") for level in self.levels]
            levels = listing(shown, "or") if len(shown) <= 6 else f"one of {len(shown)} levels"
            return f"{self.column} is {levels}"
        low, high = (f"{end:.10g}" if isinstance(end, float) else end for end in (self.low, self.high))
        if low is None or high is None:
            return f"{self.column} is {f'at most {high}' if low is None else f'at least {low}'}"
        return f"{self.column} is from {low} to {high}"


@dataclass(frozen=True)
class Design:
    """Column names for the arguments of ``lsviz.fit``.

    Among the ``controls``, the numbers of ``factors`` are categories, and ``smooth_controls`` enter as curves.
    ``left_out`` holds the numbers of single rows, from 0.
    """

    sample_weight: str | None = None
    cluster: str | None = None
    time: str | None = None
    controls: tuple[str, ...] = ()
    factors: tuple[str, ...] = ()
    filters: tuple[RowFilter, ...] = ()
    exposure: str | None = None
    smooth_controls: tuple[str, ...] = ()
    control_periods: tuple[tuple[str, float], ...] = ()
    left_out: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        filters = isinstance(self.filters, tuple) and all(isinstance(each, RowFilter) for each in self.filters)
        valid = {
            **{role: isinstance(name, str) and bool(name) for role, name in self.roles.items()},
            "controls": is_names(self.controls),
            "factors": is_names(self.factors),
            "smooth_controls": is_names(self.smooth_controls) and set(self.smooth_controls) <= set(self.controls),
            "control_periods": is_pairs(self.control_periods, 0, np.inf)
            and dict(self.control_periods).keys() <= set(self.smooth_controls),
            "left_out": isinstance(self.left_out, tuple) and all(type(row) is int for row in self.left_out),
            "filters": filters and is_names(tuple(each.column for each in self.filters)),
        }
        if wrong := next((name for name, fine in valid.items() if not fine), None):
            raise InputError(f"{wrong} can't be {getattr(self, wrong)!r}.")

    @property
    def roles(self) -> dict[str, str]:
        """The column of each role that is filled."""
        return {role: getattr(self, role) for role in ROLES if getattr(self, role) is not None}

    @property
    def units(self) -> dict[str, str]:
        """The roles that say which rows belong together, as ``inference_half`` takes them."""
        return {role: name for role, name in self.roles.items() if role in ("cluster", "time")}

    @property
    def straight(self) -> list[str]:
        """The controls that aren't curved."""
        return [name for name in self.controls if name not in self.smooth_controls]

    @property
    def names(self) -> list[str]:
        """Every column that the design needs."""
        return list(dict.fromkeys([*self.roles.values(), *self.controls, *(each.column for each in self.filters)]))

    @property
    def active_filters(self) -> list[RowFilter]:
        return [each for each in self.filters if each.active]

    @property
    def categories(self) -> list[str]:
        return [name for name in self.straight if name in self.factors]

    def changed(self, **changes: Any) -> "Design":
        """A control's marks go when it does. A new one that is a place in a cycle comes with those that suit it."""
        values = vars(self) | changes
        controls = values["controls"]
        cycles = [each for name in controls if name not in self.controls and (each := Derived.named(name))]
        weekdays = [each.name for each in cycles if each.cycle == "day of the week"]
        periods = {each.name: each.period for each in cycles if each.name not in weekdays}
        curved = [name for name in controls if name in (*values["smooth_controls"], *periods)]
        periods |= dict(values["control_periods"])
        marks: dict[str, Any] = {
            "factors": tuple(
                name for name in controls if name in (*values["factors"], *weekdays) and name not in curved
            ),
            "smooth_controls": tuple(curved),
            "control_periods": tuple((name, periods[name]) for name in curved if name in periods),
            "left_out": tuple(sorted(set(map(int, values["left_out"])))),
        }
        return Design(**values | marks)

    def within(self, names: Collection[str]) -> "Design":
        """The part that these columns can supply."""
        return self.changed(
            **{role: None for role, name in self.roles.items() if name not in names},
            controls=tuple(name for name in self.controls if name in names),
            filters=tuple(each for each in self.filters if each.column in names),
        )

    def for_groups(self, column: str) -> "Design":
        """A comparison of a column's groups is neither adjusted for that column nor clustered by it."""
        cluster = None if self.cluster == column else self.cluster
        return self.changed(controls=tuple(name for name in self.controls if name != column), cluster=cluster)

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows that aren't left out, and pass every filter."""
        if self.left_out:
            table = table.drop(index=list(self.left_out), errors="ignore")
        for each in self.active_filters:
            table = table[each.keeps(table)]
            if table.empty:
                raise NoRowsError(f"No rows are left where {self.condition}. Widen the row filter, or remove it.")
        return table

    def arguments(self, table: pd.DataFrame) -> dict[str, Any]:
        """The design as keyword arguments of ``lsviz.fit``."""
        found: dict[str, Any] = {role: table[name] for role, name in self.roles.items()}
        if self.straight:
            found["controls"] = table[self.straight].astype(dict.fromkeys(self.categories, "category"))
        if self.smooth_controls:
            found["smooth_controls"] = table[list(self.smooth_controls)]
        if self.control_periods:
            found["control_periods"] = dict(self.control_periods)
        return found

    @property
    def condition(self) -> str:
        """The filters, in words."""
        return ", and ".join(each.description for each in self.active_filters)

    @property
    def description(self) -> str:
        """'Weighted by w, clustered by town, only rows where age is at least 25.', or nothing for a plain design."""
        controls = [name for name in self.controls if name not in self.smooth_controls]
        controls += [f"a curve in {name}" for name in self.controls if name in self.smooth_controls]
        rows = [f"{row + 1:,}" for row in self.left_out]
        parts = {
            "per unit of": self.exposure,
            "weighted by": self.sample_weight,
            "clustered by": self.cluster,
            "in order of": self.time,
            "adjusted for": controls and listing(controls),
            "without row" if len(rows) == 1 else "without rows": rows and listing(rows),
            "only rows where": self.condition,
        }
        words = ", ".join(f"{lead} {names}" for lead, names in parts.items() if names)
        return f"{words[0].upper()}{words[1:]}." if words else ""


class NoRowsError(InputError):
    """The row filter keeps nothing."""


def is_names(values: object) -> bool:
    """Whether this is a tuple of distinct strings."""
    return isinstance(values, tuple) and all(isinstance(v, str) for v in values) and len(set(values)) == len(values)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value)


def is_pairs(values: object, low: float, high: float) -> bool:
    """Whether this is a tuple that pairs distinct strings with numbers in this range."""
    if not (isinstance(values, tuple) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in values)):
        return False
    return is_names(tuple(name for name, _ in values)) and all(is_number(v) and low < v < high for _, v in values)


def level_text(level: object) -> str:
    """A group's label in full, and the same whether its column is read as whole numbers or not."""
    return str(level).removesuffix(".0") if isinstance(level, float) else str(level).removesuffix(" 00:00:00")


def _is_end(end: object) -> bool:
    return isinstance(end, str) or is_number(end)
