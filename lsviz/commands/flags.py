"""The options of a fit as command-line flags."""

import argparse
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.options import KINDS, Options

_NONE = "none"  # given, and so overriding a preset, where None is a flag that wasn't
_MOST_COUNTS = 5000


def add_option_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("options of the fit")
    for option in fields(Options):
        kind, default = KINDS[option.name], option.default
        settings, hint = _FLAGS[kind.name]
        words = option.metadata["help"] + hint
        if default is not None:
            words += f" (default: {'yes' if default is True else default})"
        choices: dict[str, Any] = {"choices": kind.choices} if kind.choices else {}
        group.add_argument(f"--{option.name.replace('_', '-')}", help=words, **settings, **choices)


def options_from(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options that were given."""
    given = {name: value for name in KINDS if (value := getattr(arguments, name)) is not None}
    return {name: _flattened(KINDS[name].name, value) for name, value in given.items()}


def _flattened(kind: str, value: Any) -> Any:
    if kind == "positions":
        return list(map(joined, value))
    if kind == "count_set":
        return joined(joined(value))
    return joined(value) if "nargs" in _FLAGS[kind][0] else None if (kind, value) == ("penalty", _NONE) else value


def _listed(read: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """Values may be separated by commas as well as by spaces."""

    def values(text: str) -> list[Any]:
        return [read(word) for word in text.split(",") if word.strip()]

    return values


def position(word: str) -> float | pd.Timestamp | pd.Timedelta:
    """A number, an ISO date, or a time such as 9:30."""
    with suppress(ValueError):
        return float(word)
    with suppress(ValueError):
        return pd.to_datetime(word, format="ISO8601")
    with suppress(ValueError):
        return pd.Timedelta(seconds=Axis("", "duration").read([word])[0])
    raise argparse.ArgumentTypeError(f"{word!r} isn't a number, a date such as 2021-03-04 or a time such as 9:30")


def _period(word: str) -> float | None:
    length = None if word.strip().lower() == _NONE else position(word)
    if isinstance(length, pd.Timestamp):
        raise argparse.ArgumentTypeError(f"{word!r} is a date. Give a length, such as 365.25 days")
    return length.total_seconds() if isinstance(length, pd.Timedelta) else length


def _counts(word: str) -> list[int]:
    low, _, high = word.partition("-")
    with suppress(ValueError):
        if 0 <= int(high or low) - int(low) <= _MOST_COUNTS:
            return list(range(int(low), int(high or low) + 1))
    raise argparse.ArgumentTypeError(f"{word!r} isn't a number of knots, or a range such as 0-25")


def _penalty(word: str) -> str | float:
    with suppress(ValueError):
        return word if word in ("auto", _NONE) else float(word)
    raise argparse.ArgumentTypeError(f"{word!r} isn't auto, {_NONE} or a number")


def _tree(word: str) -> Any:
    with suppress(ValueError, OSError, RecursionError):
        return (
            word if word == "auto" else json.loads(word if word.lstrip().startswith("[") else Path(word).read_bytes())
        )
    raise argparse.ArgumentTypeError(f"{word[:60]!r} isn't auto, what grow-tree prints, or a file that holds it")


def joined(lists: list[list[Any]]) -> list[Any]:
    return [value for values in lists for value in values]


PLACES: dict[str, Any] = {"type": _listed(position), "nargs": "+", "action": "extend", "metavar": "X"}
POSITIONS: dict[str, Any] = {"type": _listed(position), "nargs": "*", "action": "append", "metavar": "X"}
# For each kind of option: how argparse reads it, and what its help adds.
_FLAGS: dict[str, tuple[dict[str, Any], str]] = {
    "choice": ({}, ""),
    "whole": ({"type": int, "metavar": "N"}, ""),
    "fraction": ({"type": float}, ""),
    "flag": ({"action": argparse.BooleanOptionalAction}, ""),
    "counts": ({"type": _listed(int), "nargs": "+", "metavar": "N"}, "; one, or one per axis"),
    "count_set": ({"type": _listed(_counts), "nargs": "+", "metavar": "N"}, ", such as 0-25"),
    "positions": (POSITIONS, "; repeat for each axis"),
    "places": (PLACES, ""),
    "periods": ({"type": _listed(_period), "nargs": "+", "metavar": "LENGTH"}, "; one per axis, or none"),
    "penalty": ({"type": _penalty}, f"; {_NONE} overrides a preset"),
    "tree": ({"type": _tree}, "; or what grow-tree prints, or its file"),
}
