"""Options as a user gives them, read against the covariates: dates in their time zone, and periods as durations."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.options import Options
from lsviz.errors import InputError

DESIGN = ("sample_weight", "cluster", "time", "controls", "smooth_controls", "control_periods", "exposure")
_UNITS = {"date": pd.Timedelta(days=1), "duration": pd.Timedelta(seconds=1)}
_ONLY_AT_FIRST = {
    "preset": "For its choices, fit with it, and pass on result.options.changed().",
    "log_x": "Elsewhere, take the logarithms first.",
    "log_y": "Elsewhere, take the logarithms first.",
} | dict.fromkeys(DESIGN, "refit keeps the rows and their design, so fit again.")


def read_options(given: Mapping[str, Any], axes: Sequence[Axis]) -> Options:
    values = dict(given)
    if name := min(values.keys() & _ONLY_AT_FIRST.keys(), default=None):
        raise InputError(f"{name} can't be given here: pass it to fit or contrast. {_ONLY_AT_FIRST[name]}")
    for name in ("jumps", "kinks"):
        if len(axes) == 1 and values.get(name) is not None:
            values[name] = _places(values[name], axes[0], name)
    if values.get("period") is not None:
        lengths = values["period"] if isinstance(values["period"], list | tuple) else [values["period"]]
        if len(lengths) == len(axes) and any(isinstance(item, dt.timedelta | np.timedelta64) for item in lengths):
            values["period"] = list(map(_length, lengths, axes))
    return Options.named(values)


def _places(value: Any, axis: Axis, name: str) -> Any:
    """As ``predict`` reads its points. Plain numbers, and what isn't a list of places, are left to ``Options``."""
    listed = list(value) if pd.api.types.is_list_like(value) and getattr(value, "ndim", 1) else [value]
    if len(listed) == 1 and isinstance(listed[0], list | tuple):
        listed = list(listed[0])
    if not any(
        isinstance(item, str | dt.date | dt.time | dt.timedelta | np.datetime64 | np.timedelta64 | pd.Period)
        for item in listed
    ):
        return listed
    try:
        return [axis.read([item])[0] for item in listed]
    except InputError as error:
        raise InputError(f"{name} can't be read. {error}") from error


def _length(value: Any, axis: Axis) -> Any:
    if not isinstance(value, dt.timedelta | np.timedelta64):
        return value
    try:
        return pd.Timedelta(value) / _UNITS[axis.kind]
    except (KeyError, ValueError) as error:  # an axis of numbers, or months and years, whose length varies
        raise InputError(f"A period of {value} has no fixed length along {axis.name}. Give it as a number.") from error
