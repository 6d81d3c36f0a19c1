"""Where a date or a time falls in the day, the week or the year."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lsviz.errors import InputError

# Each cycle's length in the units of its column. The year has room for a leap day.
PERIODS = {"time of day": 86_400.0, "day of the week": 7.0, "day of the year": 366.0}
_DAY = pd.Timedelta(days=1)
_LEAST_SPAN = {"time of day": _DAY, "day of the week": 14 * _DAY, "day of the year": 365 * _DAY}


class Derived(NamedTuple):
    """A column that is worked out from the dates or times in ``source``."""

    name: str
    source: str
    cycle: str

    @classmethod
    def of(cls, source: str, cycle: str) -> "Derived":
        return cls(f"{cycle} ({source})", source, cycle)

    @classmethod
    def named(cls, name: str) -> "Derived | None":
        """From a name such as 'day of the year (date)'."""
        cycle = next((cycle for cycle in PERIODS if name.startswith(f"{cycle} (") and name.endswith(")")), None)
        return cls(name, name[len(cycle) + 2 : -1], cycle) if cycle else None

    @property
    def period(self) -> float:
        return PERIODS[self.cycle]


def cycle_position(moments: Any, cycle: str) -> pd.Series:
    """Where each date or time falls in a cycle, by its own clock and calendar.

    Parameters
    ----------
    moments : array of shape (n,)
        Dates. For the time of day, durations since a midnight will do.
    cycle : {'time of day', 'day of the week', 'day of the year'}
        Their periods, for ``period=`` or ``control_periods=``, are 86400 seconds, 7 days and 366 days.

    Returns
    -------
    Series
        Durations since midnight, days from 1 (Monday) to 7, or days from 1 to 366.

    Examples
    --------
    >>> import lsviz, pandas as pd
    >>> lsviz.cycle_position(pd.to_datetime(["2024-02-01", "2024-12-31"]), "day of the year").tolist()
    [32.0, 366.0]
    """
    if cycle not in PERIODS:
        raise InputError(f"cycle can't be {cycle!r}. Use one of {', '.join(map(repr, PERIODS))}.")
    column = pd.Series(moments)
    source = "time" if column.name is None else str(column.name)
    if not _can_supply(column, cycle):
        raise InputError(f"{source} doesn't hold dates, so it has no {cycle}. Use a column of dates.")
    if column.dtype.kind == "m":
        position = column % _DAY
    elif cycle == "time of day":
        clock = column.dt.tz_localize(None)
        position = clock - clock.dt.normalize()
    else:
        position = (column.dt.day_of_week + 1 if cycle == "day of the week" else column.dt.day_of_year).astype(float)
    return position.rename(Derived.of(source, cycle).name)


def derivable(table: pd.DataFrame, names: Iterable[str]) -> tuple[Derived, ...]:
    """Those of these names that the table lacks and can work out."""
    found = (Derived.named(name) for name in dict.fromkeys(names) if name not in table)
    return tuple(
        each for each in found if each and each.source in table and _can_supply(table[each.source], each.cycle)
    )


def with_derived(table: pd.DataFrame, derived: Iterable[Derived]) -> pd.DataFrame:
    return table.assign(**{each.name: cycle_position(table[each.source], each.cycle) for each in derived})


def worth_deriving(table: pd.DataFrame) -> list[Derived]:
    """The cycles that the table's dates and times go round, at enough different places."""
    found = []
    for source, column in table.items():
        if column.dtype.kind not in "mM":
            continue
        span, some = column.max() - column.min(), column.dropna().drop_duplicates().iloc[:5000]
        for cycle in PERIODS:
            if _can_supply(column, cycle) and span >= _LEAST_SPAN[cycle] and _varies(some, cycle):
                found.append(Derived.of(str(source), cycle))
    return [each for each in found if each.name not in table]


def cycle_share(moments: pd.Series, cycle: str, values: np.ndarray) -> float:
    """The share of these values' variance that repeats with the cycle: the adjusted R² of its first three harmonics.

    It is zero with under two turns of the cycle, where a trend could pass for one, or with too few rows to tell.
    """
    if moments.max() - moments.min() < 2 * _LEAST_SPAN[cycle]:
        return 0.0
    position = cycle_position(moments, cycle)
    position = position.dt.total_seconds() if position.dtype.kind == "m" else position
    known = np.isfinite(values) & position.notna().to_numpy()
    angles = np.outer(position[known].to_numpy(float), 2 * np.pi * np.arange(4) / PERIODS[cycle])
    terms, values = np.hstack([np.cos(angles), np.sin(angles[:, 1:])]), values[known]
    if len(values) < 8 * terms.shape[1] or not values.var():
        return 0.0
    left = values - terms @ np.linalg.lstsq(terms, values, rcond=None)[0]
    return float(1 - left.var(ddof=terms.shape[1]) / values.var(ddof=1))


def _can_supply(column: pd.Series, cycle: str) -> bool:
    return column.dtype.kind == "M" or (column.dtype.kind == "m" and cycle == "time of day")


def _varies(moments: pd.Series, cycle: str) -> bool:
    """Months start on every day of the week, and years end on two days of the year, but neither is a cycle."""
    if cycle == "day of the week" and moments.dt.normalize().drop_duplicates().sort_values().diff().min() > 3 * _DAY:
        return False
    return cycle_position(moments, cycle).nunique() >= 4
