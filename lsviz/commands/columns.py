"""The flags that name columns of a file, and the library's arguments that they stand for."""

import argparse
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any, NamedTuple

from lsviz.commands.reading import FILE_HELP, column_named, read_file, reading_notes
from lsviz.data.cycles import Derived, derivable, with_derived
from lsviz.data.tables import Table
from lsviz.engine.inputs.logs import in_logs
from lsviz.errors import InputError
from lsviz.settings.design import Design

_ROLES = {
    "sample_weight": "survey or precision weights",
    "cluster": "labels of groups within which the noise may be correlated",
    "time": "each row's time, where the noise is serially correlated",
    "exposure": "with --family poisson: the time or population over which each count arose",
}
_NAMES: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME"}
_DERIVED = "; 'day of the year (NAME)', 'day of the week (NAME)' and 'time of day (NAME)' are worked out from dates"


class Given(NamedTuple):
    """The library's ``arguments`` that are columns, the covariates' own ``periods``, and the reader's notes."""

    arguments: dict[str, Any]
    periods: list[float | None]
    notes: list[str]


def add_command(
    subparsers: Any, name: str, words: str, run: Callable[[argparse.Namespace], None]
) -> argparse.ArgumentParser:
    """A command on x and y from a file."""
    parser = subparsers.add_parser(name, help=words, description=f"{words[0].upper()}{words[1:]}.")
    parser.add_argument("file", help=FILE_HELP)
    parser.add_argument("--x", action="append", required=True, metavar="NAME", help=f"a covariate; repeat it{_DERIVED}")
    parser.add_argument("--y", required=True, metavar="NAME", help="the response")
    parser.add_argument(
        "--log-x", nargs="*", metavar="NAME", help="take logs of x, or of these covariates; positions are then in logs"
    )
    parser.add_argument("--log-y", action="store_true", help="take logs of y")
    parser.set_defaults(run=run)
    return parser


def add_design_flags(parser: argparse.ArgumentParser, without: Collection[str] = ()) -> None:
    add = parser.add_argument_group("study design").add_argument
    pairs: dict[str, Any] = _NAMES | {"metavar": "NAME=LENGTH"}
    for role, words in _ROLES.items():
        if role not in without:
            add(f"--{role.replace('_', '-')}", metavar="NAME", help=words)
    add("--controls", **_NAMES, help="columns to adjust for")
    add("--smooth-controls", **_NAMES, help="columns to adjust for by a curve each")
    if "control_periods" not in without:
        add("--control-periods", **pairs, help="the cycle of a smooth control")
        add("--season", metavar="NAME", help="adjust for the day of the year of this column of dates")


def read_columns(arguments: argparse.Namespace) -> Given:
    table = read_file(arguments)

    def named(word: str) -> str:
        return spelling(table, word)

    x, y, group = [*map(named, arguments.x)], named(arguments.y), getattr(arguments, "group", None)
    single = {"y": y} | ({"group": named(group)} if group else {})
    design = design_from(arguments, named)
    names = [*x, *single.values(), *design.names]
    derived = {each.name: each for each in derivable(table.frame, names)}
    frame = with_derived(table.frame, derived.values())
    columns = {role: frame[name] for role, name in single.items()} | design.arguments(frame)
    columns["x"] = in_logs(frame[x], arguments.log_x is not None and ([*map(named, arguments.log_x)] or True), "x")
    columns["y"] = in_logs(columns["y"], arguments.log_y, "y")
    sources = [derived[name].source if name in derived else name for name in names]
    return Given(
        columns, [derived[name].period if name in derived else None for name in x], reading_notes(table, sources)
    )


def design_from(arguments: argparse.Namespace, named: Callable[[str], str]) -> Design:
    roles = {role: named(word) for role in _ROLES if (word := getattr(arguments, role, None))}
    season = [Derived.of(word, "day of the year").name] if (word := getattr(arguments, "season", None)) else []
    straight, curved = [*map(named, [*arguments.controls, *season])], [*map(named, arguments.smooth_controls)]
    if twice := next((name for name in straight + curved if (straight + curved).count(name) > 1), None):
        raise InputError(f"{twice} is given twice as a control. Use it once, as straight or as curved.")
    periods = {named(word): length for word, length in map(_period, getattr(arguments, "control_periods", ()))}
    if stray := next((name for name in periods if name not in curved), None):
        raise InputError(f"--control-periods names {stray}, which isn't among the --smooth-controls. Add it there.")
    controls = {"controls": (*straight, *curved), "smooth_controls": curved, "control_periods": periods.items()}
    return Design().changed(**roles, **controls)


def spelling(table: Table, word: str) -> str:
    """The file's spelling of a column, or of one that is worked out from its dates."""
    derived = None if word in table.frame else Derived.named(word)
    if derived is None:
        return column_named(table, word)
    name = Derived.of(source := column_named(table, derived.source), derived.cycle).name
    if name not in table.frame and not derivable(table.frame, [name]):
        raise InputError(f"{source} doesn't hold dates, so it has no {derived.cycle}. Name a column of dates.")
    return name


def _period(text: str) -> tuple[str, float]:
    word, sign, number = text.rpartition("=")
    with suppress(ValueError):
        if sign and 0 < float(number) < float("inf"):
            return word, float(number)
    raise InputError(f"--control-periods takes NAME=LENGTH, as in --control-periods hour=24, not {text!r}.")
