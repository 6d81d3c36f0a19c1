"""The x and y that a table opens on."""

import numpy as np
import pandas as pd

from lsviz.data.tables import suggest_columns
from lsviz.data.tables.opening import measurements, named_response
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.engine.results.ranking import Entry, Ranking
from lsviz.errors import InputError

_ROWS, _COLUMNS = 3000, 100  # looked at
_WIDE = 12  # columns, from which their order says nothing of which is x
_NEARLY = 0.5  # of the best column's held-out R², at which one that suits a chart better is preferred


def opening_columns(table: pd.DataFrame) -> tuple[str, str]:
    """A column named x, or a date, is x. Otherwise x is a column that explains y.

    y goes by its name. Failing that, a wide table's is its first measurement or its last column, whichever is better
    explained.
    """
    x, y = suggest_columns(table)
    named, wide = named_response(table), len(table.columns) >= _WIDE
    if named and named != y and x.lower() != "x":
        x, y = y if named == x else x, named
    if x.lower() == "x" or table[x].dtype.kind in "mM":
        return x, y
    rows = table.sample(_ROWS, random_state=0).sort_index() if len(table) > _ROWS else table
    measured = measurements(rows) if wide and not named else []
    responses = [name for name in measured if name in (measured[0], table.columns[-1])] or [y]
    found = [(entry, name) for name in responses if (entry := _explaining(rows, name, None if wide else x))]
    if not found:
        return x, y
    entry, y = max(found, key=lambda pair: _worth(pair[0]))
    return entry.name, y


def _explaining(rows: pd.DataFrame, y: str, usual: str | None) -> Entry | None:
    """Of the columns that are nearly the best, the ``usual`` one, or else one with enough values for a curve."""
    numbers = [name for name in rows if rows[name].dtype.kind in "iufmM" and name != y][:_COLUMNS]
    try:
        clear = [entry for entry in Ranking(rows[numbers], rows[y], {}).entries if entry.clear]
    except InputError:
        return None
    good = [entry for entry in clear if _worth(entry) >= _NEARLY * max(map(_worth, clear))]
    return min(good, key=lambda entry: (entry.name != usual, _has_few_values(entry), -_worth(entry)), default=None)


def _worth(entry: Entry) -> float:
    return entry.added * (1 - entry.missing)


def _has_few_values(entry: Entry) -> bool:
    return len(np.unique(entry.values)) <= FEW_VALUES
