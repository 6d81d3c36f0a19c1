"""``lsviz fit`` and ``lsviz contrast``: fit columns of a file, and print the estimates as CSV."""

import argparse
from contextlib import suppress
from typing import Any

import pandas as pd

from lsviz.api import contrast, fit
from lsviz.commands.columns import Given, add_command, add_design_flags, read_columns
from lsviz.commands.flags import add_option_flags, options_from, position
from lsviz.commands.output import add_output_flags, refuse_overwriting, report
from lsviz.commands.reading import add_reading_flags
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.settings.design import level_text

_LISTED_GROUPS = 20


def add_parser(subparsers: Any) -> None:
    parser = add_command(subparsers, "fit", "fit columns of a file and print the estimates as CSV", _fit)
    words = "report the change from this x, or with --family the ratio to it"
    parser.add_argument("--relative-to", type=position, metavar="X", help=words)
    _add_flags(parser, one_fit=True)
    parser = add_command(subparsers, "contrast", "compare the curves of groups, and print the gap as CSV", _contrast)
    parser.add_argument("--group", required=True, metavar="NAME", help="the column of group labels")
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--compare", nargs=2, metavar=("A", "B"), help="group A's curve less group B's")
    choice.add_argument("--weights", nargs="+", metavar="LABEL=WEIGHT", help="any weighted sum of the groups' curves")
    _add_flags(parser, one_fit=False)


def _add_flags(parser: argparse.ArgumentParser, one_fit: bool) -> None:
    words = "what the app opens real data with; the other options override it"
    parser.add_argument("--preset", choices=["recommended"], help=words)
    add_output_flags(parser, one_fit)
    add_design_flags(parser)
    add_option_flags(parser)
    add_reading_flags(parser)


def _fit(arguments: argparse.Namespace) -> None:
    refuse_overwriting(arguments)
    given = read_columns(arguments)
    result = fit(**given.arguments, **_options(arguments, given))
    at = arguments.relative_to
    report(result if at is None else result.relative_to(at), arguments, given.notes)


def _contrast(arguments: argparse.Namespace) -> None:
    refuse_overwriting(arguments)
    given = read_columns(arguments)
    weights = _weights(arguments, given.arguments["group"])
    report(contrast(**given.arguments, weights=weights, **_options(arguments, given)), arguments, given.notes)


def _options(arguments: argparse.Namespace, given: Given) -> dict[str, Any]:
    """A time of day or a day of the year comes with its cycle, unless the flags say otherwise."""
    cycles = any(given.periods) and arguments.tree is None and arguments.basis in (None, "spline")
    return {"preset": arguments.preset, **({"period": given.periods} if cycles else {}), **options_from(arguments)}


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
        names = sorted(map(level_text, labels))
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
