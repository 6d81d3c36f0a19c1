"""Looking over all of a table's columns at once."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from lsviz.data.tables import find_column
from lsviz.engine.inputs.interchange import as_pandas, as_series, warn_if_misaligned
from lsviz.engine.inputs.keywords import Data
from lsviz.engine.inputs.logs import in_logs
from lsviz.engine.results.ranking import Ranking
from lsviz.errors import InputError
from lsviz.narrative.glance import ranking_table


def overview(
    table: Data,
    y: str | Data,
    *,
    sample_weight: str | Data | None = None,
    cluster: str | Data | None = None,
    time: str | Data | None = None,
    controls: str | Data | None = None,
    smooth_controls: str | Data | None = None,
    control_periods: Mapping[str, float] | None = None,
    exposure: str | Data | None = None,
    log_y: bool = False,
) -> pd.DataFrame:
    """Rank a table's columns by how well a smooth curve in each predicts y on held-out rows.

    The best of many columns was picked by looking, so its R² is flattered, and a band for it on the same rows covers
    less often than it says. Rank the rows outside ``inference_half``, and fit those inside, to keep the guarantee.

    Parameters
    ----------
    table : table
        In pandas, polars or Arrow. Up to 500 columns are ranked, on up to 100,000 rows drawn at random.
    y : name, or array of shape (n,)
        The response.
    sample_weight, cluster, time, exposure : names or arrays, optional
        The study design, as for ``fit``. Whole clusters, or stretches of time, are held out together.
    controls, smooth_controls : lists of names, or tables, optional
        Columns to hold fixed. The others are ranked by what they add to these.
    control_periods, log_y : optional
        As for ``fit``.

    Returns
    -------
    DataFrame
        Indexed by column, best first. ``cv_r2`` is the held-out R² with any controls, and ``added`` is the column's own
        part of that, both on the rows where it has a value. ``missing`` is the share of the other rows. ``shape`` has a
        few words on the curve, and ``kind`` is 'number', 'date', 'duration' or 'category'. A column of the few pairs
        that gain most from a surface over two curves has a ``partner`` and a ``surface_gain`` in R². Columns that
        can't be used come last, with only a ``reason``. ``attrs["notes"]`` says which rows were dropped.

    Examples
    --------
    >>> import lsviz
    >>> ranked = lsviz.overview(lsviz.EXAMPLES["health"].load(), y="systolic_pressure")
    >>> list(ranked.index[:2]), ranked.reason["person"]
    (['diastolic_pressure', 'age'], 'an identifier')
    """
    frame = _frame(table)
    single = {"y": y, "sample_weight": sample_weight, "cluster": cluster, "time": time, "exposure": exposure}
    given = {role: _column(frame, value) for role, value in single.items() if value is not None}
    several = {"controls": controls, "smooth_controls": smooth_controls}
    given |= {role: _columns(frame, value) for role, value in several.items() if value is not None}
    warn_if_misaligned({"table": frame, **given}, stacklevel=2)
    if y is None:
        raise InputError("Name the response, as in overview(table, y='price').")
    response = as_series(given.pop("y"))
    if len(response) != len(frame):
        raise InputError(f"The table has {len(frame):,} rows and y has {len(response):,}. Give them equal lengths.")
    for role in several.keys() & given.keys():
        if response.name is not None and response.name in getattr(given[role], "columns", ()):
            raise InputError(f"{response.name} is the response, so it can't be held fixed. Remove it from {role}.")
    design = given | {"control_periods": control_periods}
    taken = [str(value.name) for value in (response, *given.values()) if isinstance(value, pd.Series)]
    return ranking_table(Ranking(frame, in_logs(response, log_y, "y"), design, taken))


def _frame(table: Any) -> pd.DataFrame:
    frame = as_pandas(table)
    if not isinstance(frame, pd.DataFrame):
        raise InputError("overview takes a table with named columns, such as a DataFrame. read_table reads a file.")
    return frame.rename(columns=str)


def _column(frame: pd.DataFrame, given: Any) -> Any:
    if not isinstance(given, str | int):
        return given
    return frame.iloc[:, list(frame).index(find_column(str(given), frame.columns.unique()))]


def _columns(frame: pd.DataFrame, given: Any) -> Any:
    names = [given] if isinstance(given, str) else given
    if isinstance(names, list | tuple) and len(names) != len(frame) and all(isinstance(name, str) for name in names):
        return pd.concat([_column(frame, name) for name in names], axis=1) if names else None
    return given
