"""Users' columns (numbers, dates, durations) as floats, and back."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from lsviz.data.labels import as_numbers
from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.interchange import as_pandas, as_series
from lsviz.errors import InputError

Kind = Literal["number", "date", "duration"]
_EPOCH = np.datetime64("1970-01-01", "us")
_MICROSECONDS = {"date": 86_400e6, "duration": 1e6}
_CLOCK = re.compile(r"(-?)(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d*)?))?")  # hours, minutes and perhaps seconds
_ROUND_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, *(3600 * h for h in (1, 2, 3, 6, 12, 24)))
_MOST_TICKS = 9


@dataclass(frozen=True)
class Axis:
    """What a column of floats stands for. Dates are days since 1970, and durations are seconds."""

    name: str
    kind: Kind = "number"
    timezone: dt.tzinfo | None = None

    @property
    def unit(self) -> str:
        """The step along this axis that a derivative is per."""
        return {"number": f"unit of {self.name}", "date": "day", "duration": "second"}[self.kind]

    def restore(self, values: Floats) -> Any:
        """The floats as numbers, dates or durations again."""
        if self.kind == "number":
            return values
        elapsed = np.round(values * _MICROSECONDS[self.kind]).astype("timedelta64[us]")
        if self.kind == "duration":
            return pd.TimedeltaIndex(elapsed)
        dates = pd.DatetimeIndex(_EPOCH + elapsed)
        return dates.tz_localize("UTC").tz_convert(self.timezone) if self.timezone else dates

    def show(self, value: float) -> str:
        """One value, for a sentence."""
        if self.kind == "number":
            return f"{value:.6g}" if abs(value) < 1e6 else f"{value:.12g}"
        if self.kind == "duration":
            return _clock_time(value)
        return str(self.restore(np.array([value])).round("s")[0]).removesuffix(" 00:00:00")

    def ticks(self, low: float, high: float) -> tuple[list[float], list[str]] | None:
        """Round times in this range, and their labels. None unless these are durations of seconds to weeks."""
        days = (86_400 * days for days in (2, 7, 14))
        step = next((step for step in (*_ROUND_SECONDS, *days) if high - low < step * _MOST_TICKS), None)
        if self.kind != "duration" or step is None or high - low < 2:
            return None
        values = (step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)).tolist()
        return values, [_clock_time(value, seconds=step < 60) for value in values]

    def read(self, values: Any) -> Floats:
        """Positions along this axis. Times such as '9:30' and ISO dates may be text; naive dates are in its zone."""
        column = as_series(values)
        if self.kind == "date" and not pd.api.types.is_numeric_dtype(column):
            column = self._as_dates(column)
        if self.kind == "duration" and column.dtype.kind == "O":
            column = column.map(lambda value: self._as_duration(value) if isinstance(value, str) else value)
        floats, axis = as_floats(column, self.name)
        if axis.kind not in (self.kind, "number"):
            raise InputError(f"{self.name} was fitted as a {self.kind}, so give its values as {self.kind}s too.")
        return floats

    def _as_duration(self, text: str) -> pd.Timedelta:
        """A bare number is in seconds."""
        try:
            if clock := _CLOCK.fullmatch(text.strip()):
                seconds = 3600 * int(clock[2]) + 60 * int(clock[3]) + float(clock[4] or 0)
                return pd.Timedelta(seconds=-seconds if clock[1] else seconds)
            if re.fullmatch(r"[-+.\deE]+", text.strip()):
                return pd.Timedelta(seconds=float(text))
            return pd.Timedelta(f"{text}:00" if text.count(":") == 1 else text)
        except (ValueError, OverflowError) as error:
            raise InputError(f"{self.name} holds times, so give its values as times, such as 9:30.") from error

    def _as_dates(self, column: pd.Series) -> pd.Series:
        if isinstance(column.dtype, pd.PeriodDtype):
            column = column.dt.to_timestamp()
        try:
            dates = pd.to_datetime(column, format="ISO8601")
            return dates.dt.tz_localize(self.timezone) if dates.dt.tz is None else dates
        except (ValueError, TypeError) as error:
            raise InputError(f"{self.name} holds dates, so give its values as dates, such as 2021-03-04.") from error


def _clock_time(value: float, seconds: bool = False) -> str:
    """'9:30', '0:04:10', '3 days 6:00'. Under a minute, fractions of a second are kept."""
    if 0 < abs(value) < 60 and value % 1:
        return f"{value:.6g} s"
    whole = round(abs(value))
    days, rest = divmod(whole, 86_400) if whole >= 2 * 86_400 else (0, whole)
    clock = f"{rest // 3600}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if seconds or rest % 60 else "")
    words = clock if not days else f"{days:,} days {clock}" if rest else f"{days:,} days"
    return f"-{words}" if value < 0 else words


def as_floats(values: Any, name: str) -> tuple[Floats, Axis]:
    """One column as floats, with NaN where it is missing."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiub":
        return np.ma.filled(values.astype(float, copy=False), np.nan), Axis(name)
    column = _typed(as_numbers(as_series(values)), name)
    if column.dtype.kind == "M":
        timezone = column.dt.tz
        moments = (column.dt.tz_convert(None) if timezone else column).dt.as_unit("us").to_numpy()
        return (moments - _EPOCH) / np.timedelta64(1, "D"), Axis(name, "date", timezone)
    if column.dtype.kind == "m":
        return column.to_numpy() / np.timedelta64(1, "s"), Axis(name, "duration")
    return column.to_numpy(dtype=float, na_value=np.nan), Axis(name)


def _typed(column: pd.Series, name: str) -> pd.Series:
    """The column with a numeric, date or duration dtype."""
    if isinstance(column.dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if column.dtype.kind in "fiubMm":
        return column
    column = column.astype(object)
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("date", "datetime", "datetime64"):
        return pd.to_datetime(column, utc=any(getattr(value, "tzinfo", None) for value in column))
    if kind in ("time", "timedelta", "timedelta64"):
        return pd.to_timedelta(column.map(str, na_action="ignore") if kind == "time" else column)
    if kind in ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty", "integer-na"):
        return column.where(column.notna(), np.nan).astype(float)
    example = next((value for value in column.dropna() if not isinstance(value, int | float)), "")
    what = "text" if isinstance(example, str) else "values that aren't real numbers"
    raise InputError(f"{name} holds {what}, such as {str(example)[:40]!r}. Use a column of numbers or dates.")


def split_columns(table: Any, name: str) -> list[tuple[str, Any]]:
    """The named columns of a vector, a matrix, or any library's column or table."""
    table = as_pandas(table)
    if isinstance(table, pd.DataFrame):
        return [(str(label), table.iloc[:, i]) for i, label in enumerate(table.columns)]
    if isinstance(table, pd.Series | pd.Index):
        return [(name if table.name is None else str(table.name), table)]
    if isinstance(table, pd.api.extensions.ExtensionArray):
        return [(name, table)]
    try:
        array = np.atleast_1d(np.asanyarray(table))
    except ValueError as error:
        raise InputError(f"The rows of {name} have unequal lengths. Give each the same number of values.") from error
    if array.dtype.kind in "US":
        array = np.atleast_1d(np.array(table, dtype=object))
    if array.ndim > 2:
        raise InputError(f"{name} has {array.ndim} dimensions. Give a vector, or a table with one row per observation.")
    if array.ndim == 1 or array.shape[1] == 1:
        return [(name, array.reshape(-1))]
    return [(f"{name}{i + 1}", array[:, i]) for i in range(array.shape[1])]
