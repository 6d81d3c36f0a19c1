"""From a table and a view to the x and y that get fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from textwrap import shorten

import numpy as np
import pandas as pd

from lsviz.data.cycles import Derived, derivable
from lsviz.data.examples import EXAMPLES
from lsviz.data.labels import as_numbers
from lsviz.data.tables import usable_columns
from lsviz.engine.words import count, listing
from lsviz.errors import InputError
from lsviz.settings.design import Design
from lsviz.settings.first_look import opening_columns
from lsviz.settings.view import NO_COLUMNS, View

_LONGEST_TITLE = 50


class MissingColumnsError(InputError):
    """The settings were made for another table."""


@dataclass(frozen=True)
class Columns:
    """The columns in use, and whether their natural logarithms are. ``titles`` pairs some with longer names.

    ``derived`` are those that are worked out from a date or a time.
    """

    x: tuple[str, ...]
    y: str
    log_x: bool | tuple[str, ...] = False
    log_y: bool = False
    design: Design = field(default_factory=Design)
    titles: tuple[tuple[str, str], ...] = ()
    derived: tuple[Derived, ...] = ()

    @property
    def names(self) -> list[str]:
        """The file's own columns that are needed."""
        sources = {each.name: each.source for each in self.derived}
        return list(dict.fromkeys(sources.get(name, name) for name in (*self.x, self.y, *self.design.names)))

    def logged(self, table: pd.DataFrame) -> list[str]:
        """Dates and labelled scales are never logged."""
        chosen = self.log_x if isinstance(self.log_x, tuple) else self.x if self.log_x else ()
        names = [*(name for name in self.x if name in chosen), *([self.y] if self.log_y else [])]
        return [name for name in names if pd.api.types.is_numeric_dtype(table[name])]

    def shown_as(self, table: pd.DataFrame) -> dict[str, str]:
        """What each of x and y is called on the axes and in sentences."""
        titles, logged = {name: name for name in (*self.x, self.y)} | dict(self.titles), self.logged(table)
        return {name: f"log({title})" if name in logged else title for name, title in titles.items()}

    def take(self, table: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series, list[str]]:
        """x, y, and notes on the values that have no logarithm. A y of words keeps them, for the findings."""
        if self.y in self.x:
            raise InputError(f"{self.y} is picked as both x and y. Pick a different column for one of them.")
        if self.y in self.design.controls:
            raise InputError(f"{self.y} is the response, so it can't be adjusted for. Remove it from Adjust for.")
        columns, notes = {name: as_numbers(table[name]) for name in self.x} | {self.y: table[self.y]}, []
        for name in self.logged(table):
            values = columns[name].astype(float)
            if not (values > 0).any():
                raise InputError(f"{name} has no positive values, so it has no logarithm. Turn off its log scale.")
            if lost := int((values <= 0).sum()):
                notes.append(
                    f"{name} is zero or negative in {count(lost, 'row')}, which the log scale treats as missing."
                )
            columns[name] = np.log(values.where(values > 0))
        columns = {name: columns[name].rename(shown) for name, shown in self.shown_as(table).items()}
        return pd.concat([columns[name] for name in self.x], axis=1), columns[self.y], notes


def missing_columns(view: View, table: pd.DataFrame) -> list[str]:
    """The columns that the view names and the table can't supply."""
    if view.source == "simulated":
        return []
    named = [*view.x, *([view.y] if view.y else [])]
    usable = usable_columns(table) if named else []
    missing = [name for name in named if name not in usable] + [name for name in view.design.names if name not in table]
    derived = [each.name for each in derivable(table, missing)]
    return [name for name in dict.fromkeys(missing) if name not in derived]


def carried_over(view: View, table: pd.DataFrame) -> tuple[View, list[str]]:
    """As much of the view as another table can supply, and a note on what it can't."""
    missing = missing_columns(view, table)
    if not missing:
        return view, []
    if set(missing) & {*view.x, view.y}:
        return view.with_data(**NO_COLUMNS), []
    design = view.design.within([name for name in view.design.names if name not in missing])
    lost = "it" if len(missing) == 1 else "them"
    note = f"This table has no column {listing(missing, 'or')}, so the study design goes without {lost}."
    return replace(view, design=design), [note]


def columns_of(view: View, table: pd.DataFrame, titles: Mapping[str, str] | None = None) -> Columns:
    """The view's columns, or plausible ones where it names none. ``titles`` are a file's variable labels."""
    if view.source == "simulated":
        return Columns(view.simulation.x_names, "y", design=view.design.within(table.columns))
    if missing := missing_columns(view, table):
        kind = " of numbers or dates" if set(missing) <= {*view.x, view.y} else ""
        raise MissingColumnsError(f"This table has no column{kind} named {listing(missing, 'or')}.")
    x, y = view.x, view.y
    if not x or y is None:
        example = EXAMPLES[view.example]
        usual = (example.x, example.y) if view.source == "example" else opening_columns(table)
        others = example.more_x if view.source == "example" else ()
        x = x or tuple(usual[1] if name == y else name for name in (usual[0], *others))
        y = y or (usual[0] if usual[1] in x else usual[1])
    derived = derivable(table, [*x, y, *view.design.names])
    return Columns(x, y, view.log_x, view.log_y, view.design, _distinct_titles([*x, y], titles or {}), derived)


def _distinct_titles(names: list[str], titles: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    """Short enough for an axis. If that makes two alike, the names stand."""
    short = {name: shorten(titles.get(name, ""), _LONGEST_TITLE, placeholder="…").lstrip("…") or name for name in names}
    distinct = len(set(short.values())) == len(short)
    return tuple((name, title) for name, title in short.items() if distinct and title != name)


def is_squeezed(column: pd.Series) -> bool:
    """Whether these are positive numbers of very unequal sizes, with half in the lowest tenth of their range."""
    if column.dtype.kind not in "iuf":
        return False
    low, median, high = column.astype(float).replace(np.inf, np.nan).quantile([0, 0.5, 1])
    return bool(0 < low < median < low + (high - low) / 10 and high > 20 * low)


def default_group(view: View, candidates: pd.DataFrame, most: int) -> str:
    """The example's own grouping, or else a column with from two to ``most`` values: labels before numbers."""
    if view.source == "example" and EXAMPLES[view.example].group in candidates:
        return str(EXAMPLES[view.example].group)
    names = sorted(candidates, key=lambda name: pd.api.types.is_numeric_dtype(candidates[name]))
    few = (name for name in names if candidates[name].iloc[:2000].nunique() <= most)
    return str(next((name for name in few if 2 <= candidates[name].nunique() <= most), candidates.columns[0]))
