"""The options of a fit as command-line flags."""

import argparse
from collections.abc import Callable
from typing import Any

import pandas as pd

from lsviz.engine.inputs.options import CHOICES

_WHOLE = {
    "order": "degree + 1 (default: the derivative + 2)",
    "bias_order": "order of the basis that estimates the bias (default: order + 1)",
    "smoothness": "continuous derivatives of a spline",
    "bias_smoothness": "the same for the bias basis",
    "draws": "simulations for the band (default: 2000)",
    "seed": "seed of the simulations (default: 0)",
}
_COUNTS = {
    "deriv": "derivative to estimate",
    "n_knots": "number of interior knots (default: chosen by --rule)",
    "bias_n_knots": "knots of the plug-in correction",
    "resolution": "wavelets have 2^N cells",
}
_POSITIONS = {"knots": "interior knots", "support": "low and high end"}
_SWITCHES = {
    "projection": "include the projection term in the plug-in correction",
    "normal_reference": "let the rule of thumb treat x as normal",
    "small_sample": "allow for thin cells and for skewed or 0/1 responses",
}
_NAMES = (*CHOICES, *_WHOLE, *_COUNTS, *_POSITIONS, *_SWITCHES, "level")


def add_option_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("options of the fit")

    def add(name: str, **settings: Any) -> None:
        group.add_argument(f"--{name.replace('_', '-')}", **settings)

    for name, choices in CHOICES.items():
        add(name, choices=choices, help=f"default: {choices[0]}")
    for name, words in _WHOLE.items():
        add(name, type=int, metavar="N", help=words)
    for name, words in _COUNTS.items():
        add(name, type=_listed(int), nargs="+", metavar="N", help=f"{words}; one, or one per axis")
    for name, words in _POSITIONS.items():
        add(name, **POSITIONS, help=f"{words}; repeat for each axis")
    for name, words in _SWITCHES.items():
        add(name, action=argparse.BooleanOptionalAction, help=f"{words} (default: yes)")
    add("level", type=float, help="confidence level (default: 0.95)")


def options_from(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options that were given."""
    given = {name: value for name in _NAMES if (value := getattr(arguments, name)) is not None}
    given |= {name: joined(given[name]) for name in _COUNTS if name in given}
    return given | {name: list(map(joined, given[name])) for name in _POSITIONS if name in given}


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


def joined(lists: list[list[Any]]) -> list[Any]:
    return [value for values in lists for value in values]


POSITIONS: dict[str, Any] = {"type": _listed(_position), "nargs": "*", "action": "append", "metavar": "X"}
