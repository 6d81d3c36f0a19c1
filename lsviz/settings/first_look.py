"""The x and y that a table opens on."""

from contextlib import suppress

import numpy as np
import pandas as pd

from lsviz.data.tables import suggest_columns
from lsviz.data.tables.opening import named_response
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.engine.results.ranking import Entry, Ranking
from lsviz.errors import InputError

_ROWS, _COLUMNS = 3000, 100  # looked at
_WIDE = 12  # columns, from which their order says nothing of which is x
_NEARLY = 0.5  # of the best column's held-out R², at which one that suits a chart better is preferred


def opening_columns(table: pd.DataFrame) -> tuple[str, str]:
    """y goes by the names. x does too if it is named x or is a date, and otherwise it is a column that explains y."""
    x, y = suggest_columns(table)
    if (named := named_response(table)) and named != y and x.lower() != "x":
        x, y = y if named == x else x, named
    if x.lower() == "x" or table[x].dtype.kind in "mM":
        return x, y
    usual = x if len(table.columns) < _WIDE else None
    numbers = [name for name in table if table[name].dtype.kind in "iufmM" and name != y][:_COLUMNS]
    rows = table.sample(_ROWS, random_state=0).sort_index() if len(table) > _ROWS else table
    with suppress(InputError):
        if clear := [entry for entry in Ranking(rows[numbers], rows[y], {}).entries if entry.clear]:
            good = [entry for entry in clear if _worth(entry) >= _NEARLY * max(map(_worth, clear))]
            x = min(good, key=lambda entry: (entry.name != usual, _has_few_values(entry), -_worth(entry))).name
    return x, y


def _worth(entry: Entry) -> float:
    return entry.added * (1 - entry.missing)


def _has_few_values(entry: Entry) -> bool:
    return len(np.unique(entry.values)) <= FEW_VALUES
