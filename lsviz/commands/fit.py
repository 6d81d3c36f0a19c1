"""``lsviz fit`` and ``lsviz contrast``: fit columns of a file, and print the estimates as CSV."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pandas as pd

from lsviz.api import contrast, fit
from lsviz.commands.flags import add_option_flags, options_from
from lsviz.commands.output import add_output_flags, report
from lsviz.commands.reading import FILE_HELP, add_reading_flags, column_named, read_file, reading_notes
from lsviz.engine.words import listing
from lsviz.errors import InputError

_DESIGN = {
    "sample_weight": "survey or precision weights",
    "cluster": "labels of groups within which the noise may be correlated",
    "time": "each row's time, where the noise is serially correlated",
}
_LISTED_GROUPS = 20


def add_parser(subparsers: Any) -> None:
    _add_flags(_command(subparsers, "fit", "fit columns of a file and print the estimates as CSV", _fit))
    parser = _command(subparsers, "contrast", "compare the curves of groups, and print the gap as CSV", _contrast)
    parser.add_argument("--group", required=True, metavar="NAME", help="the column of group labels")
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--compare", nargs=2, metavar=("A", "B"), help="group A's curve less group B's")
    choice.add_argument("--weights", nargs="+", metavar="LABEL=WEIGHT", help="any weighted sum of the groups' curves")
    _add_flags(parser)


def _command(
    subparsers: Any, name: str, words: str, run: Callable[[argparse.Namespace], None]
) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(name, help=words, description=f"{words[0].upper()}{words[1:]}.")
    parser.add_argument("file", help=FILE_HELP)
    parser.add_argument("--x", action="append", required=True, metavar="NAME", help="a covariate; give up to three")
    parser.add_argument("--y", required=True, metavar="NAME", help="the response")
    parser.set_defaults(run=run)
    return parser


def _add_flags(parser: argparse.ArgumentParser) -> None:
    add_output_flags(parser)
    design = parser.add_argument_group("study design")
    for name, words in _DESIGN.items():
        design.add_argument(f"--{name.replace('_', '-')}", metavar="NAME", help=words)
    design.add_argument("--controls", nargs="+", action="extend", metavar="NAME", help="columns to adjust for")
    add_option_flags(parser)
    add_reading_flags(parser)


def _fit(arguments: argparse.Namespace) -> None:
    columns, notes = _columns(arguments)
    report(fit(**columns, **options_from(arguments)), arguments, notes)


def _contrast(arguments: argparse.Namespace) -> None:
    columns, notes = _columns(arguments)
    weights = _weights(arguments, columns["group"])
    report(contrast(**columns, weights=weights, **options_from(arguments)), arguments, notes)


def _columns(arguments: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    """The library's arguments that are columns of the file, and the reader's notes on them."""
    table, columns, used = read_file(arguments), {}, []
    for role in ("x", "y", "group", *_DESIGN, "controls"):
        if (given := getattr(arguments, role, None)) is not None:
            names = [column_named(table, name) for name in (given if isinstance(given, list) else [given])]
            columns[role] = table.frame[names if isinstance(given, list) else names[0]]
            used += names
    return columns, reading_notes(table, used)


def _weights(arguments: argparse.Namespace, group: pd.Series) -> dict[Any, float]:
    pairs = zip(arguments.compare, (1.0, -1.0), strict=True) if arguments.compare else map(_pair, arguments.weights)
    labels, weights = group.dropna().astype(object).unique().tolist(), {}
    for word, weight in pairs:
        label = _label(word, labels)
        if label in weights:
            raise InputError(f"The group {word!r} is given twice. Name each group once.")
        weights[label] = weight
    return weights


def _pair(text: str) -> tuple[str, float]:
    word, sign, number = text.rpartition("=")
    with suppress(ValueError):
        if sign:
            return word, float(number)
    raise InputError(f"--weights takes LABEL=WEIGHT, as in --weights treated=1 control=-1, not {text!r}.")


def _label(word: str, labels: list[Any]) -> Any:
    """The group that a typed word stands for: by its exact text, or else as the one that it resembles."""
    exact = [label for label in labels if str(label) == word]
    found = exact or [label for label in labels if _resembles(word, label)]
    if len(found) != 1:
        names = sorted(map(str, labels))
        more = " and more" if len(names) > _LISTED_GROUPS else ""
        raise InputError(f"There is no group {word!r}. The groups are {listing(names[:_LISTED_GROUPS])}{more}.")
    return found[0]


def _resembles(word: str, label: Any) -> bool:
    """In another case, or as a number or a date written another way."""
    if str(label).casefold() == word.casefold():
        return True
    try:
        return label == pd.Timestamp(word) if isinstance(label, pd.Timestamp) else float(label) == float(word)
    except (TypeError, ValueError):
        return False
