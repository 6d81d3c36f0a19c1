"""The points at which a curve is asked for. Values that carry the covariates' names are matched by name."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis, as_floats, split_columns
from lsviz.engine.inputs.interchange import as_pandas, as_series, column_names
from lsviz.engine.words import listing
from lsviz.errors import InputError

_YEARS = (1500, 2200)


def read_points(points: Any, axes: Sequence[Axis]) -> Floats:
    """Shape (d, n)."""
    names = [axis.name for axis in axes]
    columns = [values for _, values in split_columns(_by_name(as_pandas(points), names), "points")]
    if len(columns) == 1 and len(names) > 1 and len(columns[0]) == len(names):
        columns = [[value] for value in columns[0]]  # a single point
    if len(columns) != len(names):
        raise InputError(f"The points have {len(columns)} column(s). Give one for each of {', '.join(names)}.")
    for axis, values in zip(axes, columns, strict=True):
        _refuse_bare_years(axis, values)
    return np.array([axis.read(values) for axis, values in zip(axes, columns, strict=True)])


def _refuse_bare_years(axis: Axis, values: Any) -> None:
    """Along dates a number counts days since 1970, so that the year 2020 would be read as a day in 1975."""
    column = as_series(values).dropna() if axis.kind == "date" else None
    if column is None or column.empty or column.dtype.kind not in "iuf":
        return
    if ((column % 1 == 0) & column.between(*_YEARS)).all():
        year = int(column.iloc[0])
        day = axis.show(year)[:10]
        raise InputError(
            f"{axis.name} holds dates, so {year} could be that year, or {day}, which is {year} days after 1970 began. "
            f"Give a date, such as '{year}-01-01'."
        )


def warn_of_bare_years(x: Any, positions: Mapping[str, Any], stacklevel: int) -> None:
    """The same trap for knots and breaks. It only warns, since links and scripts give those in days."""
    for name, given in positions.items():
        if not isinstance(given, int | list | tuple | range):
            continue
        listed = [given] if isinstance(given, int) else given
        each: Any = listed if any(isinstance(part, list | tuple) for part in listed) else [listed]
        for values, (label, column) in zip(each, split_columns(x, "x"), strict=False):
            if _are_years(values) and as_floats(column[:100], label)[1].kind == "date":
                warnings.warn(
                    f"{label} holds dates, so {name} takes {values[0]} as that many days after 1970 began. "
                    f"For the year, give pandas.Timestamp('{values[0]}').",
                    stacklevel=stacklevel + 1,
                )


def _are_years(values: Any) -> bool:
    listed = isinstance(values, list | tuple | range) and len(values) > 0
    return listed and all(isinstance(value, int) and _YEARS[0] <= value <= _YEARS[1] for value in values)


def _by_name(points: Any, names: list[str]) -> Any:
    """The covariates' columns in their order. Columns with other names stay where they are."""
    if isinstance(points, pd.Series) and points.index.dtype.kind == "O" and points.index.isin(names).any():
        points = pd.DataFrame([points.to_dict()])  # one row of a table
    if not isinstance(points, pd.DataFrame):
        return points
    given = list(map(str, points.columns))
    if set(names) <= set(given):
        return points.rename(columns=str)[names]
    if any(name in names and name != wanted for name, wanted in zip(column_names(points) or (), names, strict=False)):
        missing = listing([name for name in names if name not in given])
        raise InputError(f"The points have {listing(given)}, but no {missing}. Name the columns {listing(names)}.")
    return points
