"""The options of a fit as command-line flags."""

import argparse
import json
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import pandas as pd

from lsviz.engine.inputs.options import KINDS, Options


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
    return joined(value) if "nargs" in _FLAGS[kind][0] else value


def _listed(read: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """Values may be separated by commas as well as by spaces."""

    def values(text: str) -> list[Any]:
        return [read(word) for word in text.split(",") if word.strip()]

    return values


def _position(word: str) -> float | pd.Timestamp:
    try:
        return float(word)
    except ValueError:
        return pd.to_datetime(word, format="ISO8601")


def _period(word: str) -> float | None:
    return None if word.strip().lower() == "none" else float(word)


def _auto_or(read: Callable[[str], Any]) -> Callable[[str], Any]:
    def value(text: str) -> Any:
        return text if text == "auto" else read(text)

    return value


def joined(lists: list[list[Any]]) -> list[Any]:
    return [value for values in lists for value in values]


POSITIONS: dict[str, Any] = {"type": _listed(_position), "nargs": "*", "action": "append", "metavar": "X"}
# For each kind of option: how argparse reads it, and what its help adds.
_FLAGS: dict[str, tuple[dict[str, Any], str]] = {
    "choice": ({}, ""),
    "whole": ({"type": int, "metavar": "N"}, ""),
    "fraction": ({"type": float}, ""),
    "flag": ({"action": argparse.BooleanOptionalAction}, ""),
    "counts": ({"type": _listed(int), "nargs": "+", "metavar": "N"}, "; one, or one per axis"),
    "count_set": ({"type": _listed(int), "nargs": "+", "metavar": "N"}, ""),
    "positions": (POSITIONS, "; repeat for each axis"),
    "places": ({"type": _listed(_position), "nargs": "+", "metavar": "X"}, ""),
    "periods": ({"type": _listed(_period), "nargs": "+", "metavar": "LENGTH"}, "; one per axis, or none"),
    "penalty": ({"type": _auto_or(float)}, ""),
    "tree": ({"type": _auto_or(json.loads)}, ""),
}
