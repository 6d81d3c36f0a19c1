"""Whatever holds the users' columns (polars, Arrow, a dict, a record array) as pandas, with its names and types."""

import warnings
from collections.abc import Mapping
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from lsviz.errors import InputError

_FAMILIAR = (pd.DataFrame, pd.Series, pd.Index, pd.api.extensions.ExtensionArray, np.ndarray, list, tuple, range)


def as_pandas(table: Any) -> Any:
    """A DataFrame or Series for another library's table or column. Arrays, lists and scalars stay as they are."""
    if isinstance(table, np.ndarray) and table.dtype.names:
        return _from_columns({name: table[name] for name in table.dtype.names})
    if table is None or np.isscalar(table) or isinstance(table, _FAMILIAR):
        return table
    if isinstance(table, Mapping):
        return _from_columns(table)
    wrapped = nw.from_native(table, pass_through=True, allow_series=True)
    if isinstance(wrapped, nw.LazyFrame):
        return wrapped.collect().to_pandas()
    if isinstance(wrapped, nw.DataFrame):
        return wrapped.to_pandas()
    if isinstance(wrapped, nw.Series):
        return wrapped.to_pandas().rename(wrapped.name or None)
    return table.to_pandas() if hasattr(table, "to_pandas") else table  # an Arrow array or record batch


def as_series(values: Any) -> pd.Series:
    """One column. Values that Arrow holds get pandas' own types, since its dates lack half of the methods."""
    column = pd.Series(as_pandas(values))
    if isinstance(column.dtype, pd.ArrowDtype):
        return column.array.__arrow_array__().to_pandas().set_axis(column.index).rename(column.name)
    return column


def column_names(table: Any) -> list[str] | None:
    """The names that a table or a column carries, or None if it has none."""
    table = as_pandas(table)
    if isinstance(table, pd.DataFrame):
        return None if isinstance(table.columns, pd.RangeIndex) else list(map(str, table.columns))
    return [str(table.name)] if isinstance(table, pd.Series | pd.Index) and table.name is not None else None


def labelled(values: Any) -> dict[Any, Any] | None:
    """Values by their labels, from a mapping, a one-row table or a Series with an index of its own. Else None."""
    if isinstance(values, Mapping):
        return dict(values)
    values = as_pandas(values)
    if isinstance(values, pd.DataFrame) and len(values) == 1:
        values = values.iloc[0]
    if not isinstance(values, pd.Series) or isinstance(values.index, pd.RangeIndex):
        return None
    if values.index.has_duplicates:
        raise InputError(f"The label {values.index[values.index.duplicated()][0]!r} comes twice. Give each once.")
    return values.to_dict()


def warn_if_misaligned(columns: Mapping[str, Any], stacklevel: int) -> None:
    """Rows pair up by position, which surprises someone who has sorted one Series and expects pandas' alignment."""
    indexes = [(name, part.index) for name, value in columns.items() for part in _indexed(value)]
    for name, index in indexes[1:]:
        first, own = indexes[0]
        if len(index) == len(own) and not index.equals(own) and index.isin(own).all() and own.isin(index).all():
            warnings.warn(
                f"{name} has the index of {first} in another order, and rows pair up by position, not by index. "
                "To pair them by index, call .sort_index() on each. If the order is meant, pass .to_numpy().",
                stacklevel=stacklevel + 1,
            )
            return


def _indexed(value: Any) -> list[pd.Series | pd.DataFrame]:
    """The pandas objects that an argument is, or is a short list or a mapping of."""
    parts = (
        list(value.values()) if isinstance(value, Mapping) else value if isinstance(value, list | tuple) else [value]
    )
    return [part for part in parts[:100] if isinstance(part, pd.Series | pd.DataFrame)]


def _from_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Rows pair up by position, as everywhere, and not by the columns' own indexes."""
    listed = {name: as_series(values).reset_index(drop=True) for name, values in columns.items()}
    if len({len(column) for column in listed.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(column):,}" for name, column in listed.items())
        raise InputError(f"The columns have unequal numbers of rows: {lengths}. Give them equal lengths.")
    return pd.DataFrame(listed)
