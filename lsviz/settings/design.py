"""The study design as the app stores it: the columns that say how the rows were collected, and which rows to keep."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from math import isfinite
from typing import Any

import pandas as pd

from lsviz.engine.words import listing
from lsviz.errors import InputError

ROLES = ("sample_weight", "cluster", "time")  # each takes one column, and is an argument of ``lsviz.fit``
End = float | str | None  # of a range: a number, a date or a duration as text, or open


@dataclass(frozen=True)
class RowFilter:
    """Keeps the rows where a column, as text, is one of ``levels``, or else lies from ``low`` to ``high``.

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

    def keeps(self, table: pd.DataFrame) -> pd.Series:
        column = table[self.column]
        if self.levels:
            return column.astype(str).isin(self.levels)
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
    """Column names for the arguments of ``lsviz.fit``. ``factors`` are the controls whose numbers are categories."""

    sample_weight: str | None = None
    cluster: str | None = None
    time: str | None = None
    controls: tuple[str, ...] = ()
    factors: tuple[str, ...] = ()
    filters: tuple[RowFilter, ...] = ()

    def __post_init__(self) -> None:
        filters = isinstance(self.filters, tuple) and all(isinstance(each, RowFilter) for each in self.filters)
        valid = {
            **{role: isinstance(name, str) and bool(name) for role, name in self.roles.items()},
            "controls": is_names(self.controls),
            "factors": is_names(self.factors),
            "filters": filters and is_names(tuple(each.column for each in self.filters)),
        }
        if wrong := next((name for name, fine in valid.items() if not fine), None):
            raise InputError(f"{wrong} can't be {getattr(self, wrong)!r}.")

    @property
    def roles(self) -> dict[str, str]:
        """The column of each role that is filled."""
        return {role: getattr(self, role) for role in ROLES if getattr(self, role) is not None}

    @property
    def names(self) -> list[str]:
        """Every column that the design needs."""
        return list(dict.fromkeys([*self.roles.values(), *self.controls, *(each.column for each in self.filters)]))

    @property
    def active_filters(self) -> list[RowFilter]:
        return [each for each in self.filters if each.active]

    @property
    def categories(self) -> list[str]:
        return [name for name in self.controls if name in self.factors]

    def within(self, names: Collection[str]) -> "Design":
        """The part that these columns can supply."""
        return replace(
            self,
            **{role: None for role, name in self.roles.items() if name not in names},
            controls=tuple(name for name in self.controls if name in names),
            factors=tuple(name for name in self.factors if name in names),
            filters=tuple(each for each in self.filters if each.column in names),
        )

    def for_groups(self, column: str) -> "Design":
        """A comparison of a column's groups isn't adjusted for that column."""
        return replace(self, controls=tuple(name for name in self.controls if name != column))

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows that pass every filter."""
        for each in self.active_filters:
            table = table[each.keeps(table)]
            if table.empty:
                raise NoRowsError(f"No rows are left where {self.condition}. Widen the row filter, or remove it.")
        return table

    def arguments(self, table: pd.DataFrame) -> dict[str, Any]:
        """The design as keyword arguments of ``lsviz.fit``."""
        found: dict[str, Any] = {role: table[name] for role, name in self.roles.items()}
        if self.controls:
            found["controls"] = table[list(self.controls)].astype(dict.fromkeys(self.categories, "category"))
        return found

    @property
    def condition(self) -> str:
        """The filters, in words."""
        return ", and ".join(each.description for each in self.active_filters)

    @property
    def description(self) -> str:
        """'Weighted by w, clustered by town, only rows where age is at least 25.', or nothing for a plain design."""
        parts = {
            "weighted by": self.sample_weight,
            "clustered by": self.cluster,
            "in order of": None if self.cluster else self.time,
            "adjusted for": self.controls and listing(self.controls),
            "only rows where": self.condition,
        }
        words = ", ".join(f"{lead} {names}" for lead, names in parts.items() if names)
        return f"{words[0].upper()}{words[1:]}." if words else ""


class NoRowsError(InputError):
    """The row filter keeps nothing."""


def is_names(values: object) -> bool:
    """Whether this is a tuple of distinct strings."""
    return isinstance(values, tuple) and all(isinstance(v, str) for v in values) and len(set(values)) == len(values)


def _is_end(end: object) -> bool:
    return isinstance(end, str) or (isinstance(end, int | float) and not isinstance(end, bool) and isfinite(end))
