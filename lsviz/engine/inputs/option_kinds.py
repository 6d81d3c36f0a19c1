"""The kinds of value that an option can take, each with the check that turns a user's value into a plain one."""

from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lsviz.engine.inputs.axis import as_floats
from lsviz.engine.inputs.tree import Tree, read_tree
from lsviz.engine.words import listing
from lsviz.errors import InputError

Counts = int | tuple[int, ...]
Positions = tuple[tuple[float, ...], ...]
Periods = float | tuple[float | None, ...]


class Kind(NamedTuple):
    """``name`` tells a command line or a form how to ask for the value. ``clean`` takes the option's name and value."""

    name: str
    clean: Callable[[str, Any], Any]
    choices: list[str] | None = None


def choice(choices: list[str]) -> Kind:
    """One of these names. The default comes first."""

    def clean(name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{name} can't be {value!r}. Use {listing([repr(c) for c in choices], 'or')}.")
        return str(value)

    return Kind("choice", clean, choices)


def whole(low: int, high: float = np.inf) -> Kind:
    def clean(name: str, value: Any) -> int:
        if not (_is_number(value) and low <= value <= high and value % 1 == 0):
            limits = f"from {low} to {high:,}" if high < np.inf else f"of at least {low}"
            raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
        return int(value)

    return Kind("whole", clean)


def fraction(example: float) -> Kind:
    def clean(name: str, value: Any) -> float:
        if not (_is_number(value) and 0 < value < 1):
            raise InputError(f"{name} must lie between 0 and 1, such as {example}, not {value!r}.")
        return float(value)

    return Kind("fraction", clean)


def _is_number(value: Any) -> bool:
    number = isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)
    return number and (isinstance(value, int) or bool(np.isfinite(float(value))))


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range | pd.Index | pd.Series) or getattr(value, "ndim", 0) > 0


def _counts(name: str, value: Any) -> Counts:
    if not _is_list(value):
        return whole(0).clean(name, value)
    counts = tuple(whole(0).clean(name, item) for item in value)
    if not counts:
        raise InputError(f"{name} is an empty list. Give one whole number, or one per axis.")
    return counts[0] if len(counts) == 1 else counts


def _positions(name: str, value: Any) -> Positions:
    nested = [_is_list(item) for item in value] if _is_list(value) else None
    if nested is None or len(set(nested)) > 1:
        raise InputError(f"{name} must be a list of positions, or one list per axis, not {value!r}.")
    lists = [as_floats(list(axis), name)[0] for axis in (value if any(nested) else [value])]
    if not all(np.isfinite(axis).all() for axis in lists):
        raise InputError(f"{name} holds a missing or infinite value. Give finite positions.")
    return tuple(tuple(axis.tolist()) for axis in lists)


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _count_set(name: str, value: Any) -> tuple[int, ...]:
    if not _is_list(value) or not len(value):
        raise InputError(f"{name} must list numbers of knots, such as range(26), not {value!r}.")
    return tuple(sorted({whole(0).clean(name, item) for item in value}))


def _places(name: str, value: Any) -> tuple[float, ...] | None:
    first, *others = _positions(name, value if _is_list(value) else [value])
    if others:
        raise InputError(f"{name} takes one list of positions, along a single covariate.")
    return tuple(sorted(set(first))) or None


def _periods(name: str, value: Any) -> Periods | None:
    def length(item: Any) -> float | None:
        if item is not None and not (_is_number(item) and item > 0):
            raise InputError(
                f"{name} must be a positive length, such as 24, not {item!r}. "
                "Along dates it is in days, and along durations in seconds."
            )
        return None if item is None else float(item)

    lengths = tuple(map(length, value if _is_list(value) else [value]))
    return None if not any(lengths) else lengths[0] if len(lengths) == 1 else lengths


def _penalty(name: str, value: Any) -> str | float:
    if isinstance(value, str) and value == "auto":
        return value
    if not (_is_number(value) and value >= 0):
        raise InputError(f"{name} can't be {value!r}. Use 'auto', a number of at least 0, or None for no penalty.")
    return float(value)


def _tree(_: str, value: Any) -> Tree | str:
    return value if isinstance(value, str) and value == "auto" else read_tree(value)


FLAG = Kind("flag", _flag)
COUNTS = Kind("counts", _counts)  # one for all the covariates, or one for each
COUNT_SET = Kind("count_set", _count_set)
POSITIONS = Kind("positions", _positions)  # a list for each covariate
PLACES = Kind("places", _places)  # one list
PERIODS = Kind("periods", _periods)
PENALTY = Kind("penalty", _penalty)
TREE = Kind("tree", _tree)
