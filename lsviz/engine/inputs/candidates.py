"""Which of a table's columns can explain a response, as numbers or as categories, and why the others can't."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from lsviz.data.labels import coding
from lsviz.data.tables.opening import is_identifier
from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.inputs.axis import Axis, as_floats
from lsviz.engine.inputs.design import Column
from lsviz.engine.words import count
from lsviz.errors import InputError

MOST_LEVELS = 60
LEAST_ROWS = 10
_ENOUGH_ROWS = 30  # for a column that is mostly missing
_NEARLY_ALL = 0.9  # of the rows, that an identifier tells apart
_COPY = 0.99999  # a correlation that leaves room for little more than rounding
_WORDS = 3  # in a cell of free text, on average


def candidate(name: str, cells: pd.Series, rows: Ints, y: Floats) -> Column:
    """These rows of a column, beside their y. The message of an ``InputError`` is why it can't be used."""
    column = _read(name, cells)
    column = replace(column, values=column.values[rows])
    present = ~column.missing
    values = column.values[present]
    n, distinct = len(values), len(np.unique(values))
    if n < max(LEAST_ROWS, min(_ENOUGH_ROWS, len(rows) / 2)):
        raise InputError(f"a value in only {count(n, 'row')}" if n else "empty")
    if distinct == 1:
        raise InputError("constant")
    if np.ptp(y[present]) == 0:
        raise InputError("the response is constant where this has a value")
    if column.levels is not None:
        _require_categories(column.levels[np.unique(values)], n)
    elif column.axis.kind == "number":
        if np.abs(values).max() > 1e100 or np.ptp(values) < 1e-100:
            raise InputError("on too extreme a scale to compute with")
        if _labels_rows(name, cells, n, distinct):
            raise InputError("an identifier")
    if _copies(column, present, y[present]):
        raise InputError("a copy of the response")
    return _labelled(name, pd.Series(column.values)) if distinct == 2 and _is_number(column) else column


def _is_number(column: Column) -> bool:
    return column.levels is None and column.axis.kind == "number"


def _read(name: str, cells: pd.Series) -> Column:
    try:
        kind = pd.api.types.infer_dtype(cells, skipna=True)
        if kind in ("string", "categorical", "boolean", "bytes", "mixed", "mixed-integer", "interval"):
            return _labelled(name, cells)
        values, axis = as_floats(cells, name)
    except (InputError, TypeError, ValueError):
        raise InputError("neither numbers, dates nor labels") from None
    return Column(axis, values)


def _labelled(name: str, cells: pd.Series) -> Column:
    codes, levels = pd.factorize(cells.where(np.isfinite(cells)) if cells.dtype == float else cells, sort=True)
    labels = [f"{level:g}" if isinstance(level, float) else str(level) for level in levels]
    numbers = coding(cells)
    order = np.argsort([numbers.get(label, 0) for label in labels], kind="stable")
    return Column(Axis(name), np.append(np.argsort(order), -1)[codes], pd.Index(labels)[order])


def _require_categories(levels: pd.Index, n: int) -> None:
    if len(levels) <= min(MOST_LEVELS, n / 2):
        return
    if np.mean([len(label.split()) for label in levels[:1000]]) >= _WORDS:
        raise InputError("free text")
    if len(levels) > _NEARLY_ALL * n:
        raise InputError("an identifier")
    raise InputError(f"too many categories ({len(levels):,})")


def _labels_rows(name: str, cells: pd.Series, n: int, distinct: int) -> bool:
    """A code with few values may be a dose or a grade, and an index that repeats is a measurement."""
    if name.lower() == "x" or not is_identifier(cells.rename(name).infer_objects()):
        return False
    return distinct > _NEARLY_ALL * n or (distinct > MOST_LEVELS and not re.search(r".index", name.lower()))


def _copies(column: Column, present: Bools, y: Floats) -> bool:
    """In other units, in logs, or with labels for its values."""
    values = column.values[present]
    if column.levels is not None:
        any_one = np.empty(len(column.levels))
        any_one[values] = y
        return bool((any_one[values] == y).all()) and len(np.unique(y)) == len(np.unique(values))
    pairs = [(values, y), *([(values, np.log(y))] if y.min() > 0 else [])]
    pairs += [(np.log(values), y)] if values.min() > 0 else []
    with np.errstate(invalid="ignore", divide="ignore"):
        return _is_number(column) and any(abs(np.corrcoef(*pair)[0, 1]) > _COPY for pair in pairs)
