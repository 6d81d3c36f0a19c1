"""The points at which a curve is asked for. Values that carry the covariates' names are matched by name."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis, split_columns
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
