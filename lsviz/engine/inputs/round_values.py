"""Values of a covariate that read well: 1, 2 or 5 times a power of ten, and the starts of calendar periods."""

from typing import Literal

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis

Direction = Literal["nearest", "up", "down"]

_DAY = 86_400.0
_MONTH = 365.25 * _DAY / 12
_YEAR = 12 * _MONTH
_CLOCK_UNITS = (1.0, 10.0, 60.0, 600.0, 3600.0, _DAY)
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, _DAY)
_CALENDAR_STEPS = (2 * _DAY, 7 * _DAY, 14 * _DAY, _MONTH, 2 * _MONTH, 3 * _MONTH, 6 * _MONTH, _YEAR)
_FIRST_MONDAY = 4 * _DAY  # of 1970
_SLACK = 1e-6  # of a step: a value this near to a multiple is that multiple


def multiples(axis: Axis, low: float, high: float, most: int, finest: float = 0.0) -> Floats:
    """At most so many round values from low to high, evenly spaced and at least ``finest`` apart."""
    least = max((high - low) / most, finest) * _seconds(axis)
    if axis.kind == "number" or least < 1:
        step = _decimal_step(least)
    else:
        steps = _CLOCK_STEPS + _CALENDAR_STEPS if axis.kind == "date" else _CLOCK_STEPS
        step = next((s for s in steps if s >= least), steps[-1] * _decimal_step(least / steps[-1]))
    probes = np.linspace(low, high, 3 * most + 2)
    values = np.unique(_floor(axis, probes + _SLACK * step / _seconds(axis), step))
    values = values[(values >= low) & (values <= high)]
    return values if len(values) <= most else multiples(axis, low, high, most, 1.01 * step / _seconds(axis))


def rounded(axis: Axis, values: Floats, within: Floats | float, direction: Direction = "nearest") -> Floats:
    """Each value in the largest whole unit (a power of ten, or a second up to a year) that is at most ``within``."""
    units = np.array([_unit(axis, limit) for limit in np.broadcast_to(within, len(values)) * _seconds(axis)])
    result = np.empty(len(values))
    for unit in np.unique(units):
        chosen, length = units == unit, unit / _seconds(axis)
        result[chosen] = _floor(axis, values[chosen] + (0.5 if direction == "nearest" else _SLACK) * length, unit)
        if direction == "up":
            short = chosen & (result < values - _SLACK * length)
            result[short] = _floor(axis, result[short] + 1.5 * length, unit)
    return result


def _seconds(axis: Axis) -> float:
    """Steps are in seconds along dates and durations, and in the covariate's own units otherwise."""
    return _DAY if axis.kind == "date" else 1.0


def _decimal_step(least: float) -> float:
    power = 10.0 ** np.floor(np.log10(least))
    return next(float(factor * power) for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-12))


def _unit(axis: Axis, limit: float) -> float:
    if axis.kind == "number" or limit < 1:
        return float(10.0 ** np.floor(np.log10(limit)))
    units = (*_CLOCK_UNITS, _MONTH, _YEAR) if axis.kind == "date" else _CLOCK_UNITS
    return max(unit for unit in units if unit <= limit)


def _floor(axis: Axis, values: Floats, step: float) -> Floats:
    """The multiple of a step at or before each value. Dates follow the calendar and the clock of their time zone."""
    if axis.kind != "date":
        digits = 4 - int(np.floor(np.log10(step)))
        return np.array([round(float(value), digits) for value in np.floor(values / step) * step]) + 0.0
    local = axis.restore(values).tz_localize(None).to_numpy()
    if step >= _MONTH:
        months, length = local.astype("datetime64[M]").astype(np.int64) + 12 * 1970, round(step / _MONTH)
        starts = (months // length * length - 12 * 1970).astype("datetime64[M]").astype("datetime64[us]")
    else:
        origin, length = round(_FIRST_MONDAY * 1e6), max(round(step * 1e6), 1)
        elapsed = local.astype("datetime64[us]").astype(np.int64) - origin
        starts = (elapsed // length * length + origin).astype("datetime64[us]")
    if axis.timezone:
        summer = np.ones(len(starts), dtype=bool)
        zoned = pd.DatetimeIndex(starts).tz_localize(axis.timezone, ambiguous=summer, nonexistent="shift_forward")
        starts = zoned.tz_convert(None).to_numpy()
    return (starts - np.datetime64("1970-01-01", "us")) / np.timedelta64(1, "D")
