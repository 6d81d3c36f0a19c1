"""What ``lsviz fit`` and ``lsviz contrast`` print and save."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from lsviz.api import ContrastResult, FitResult
from lsviz.commands.flags import POSITIONS, joined
from lsviz.data.tables import safe_csv
from lsviz.engine.words import count
from lsviz.errors import InputError
from lsviz.export.figure_options import PANELS
from lsviz.export.table import save_table

Outcome = FitResult | ContrastResult
_OF_THE_FIGURE = ("panels", "width", "height", "dpi", "title", "grey")


class _Table(NamedTuple):
    """Something to print in place of the estimates. ``make`` takes the result, and the points of --at or None."""

    words: str
    make: Callable[[Any, pd.DataFrame | None], pd.DataFrame]
    at_points: bool = False
    one_fit: bool = False


def _scores(fit: FitResult, _: object) -> pd.DataFrame:
    return pd.DataFrame([{name: getattr(fit, name) for name in ("n", "edf", "cv_rmse", "cv_r2")}])


def _matrix(name: str) -> Callable[[Any, pd.DataFrame | None], pd.DataFrame]:
    def table(result: Outcome, points: pd.DataFrame | None) -> pd.DataFrame:
        places = result.table(points).iloc[:, : len(result.axes)]
        matrix = pd.DataFrame(getattr(result, name)(places), index=places.index)
        return pd.concat([places, matrix.rename(columns=lambda column: f"{name}_{column + 1}")], axis=1)

    return table


_TABLES = {
    "tests": _Table(
        "tests of flat, linear, increasing, decreasing, convex and concave",
        lambda result, _: result.shape_tests().reset_index(),
    ),
    "coefficients": _Table("the coefficients of the controls", lambda result, _: result.controls.reset_index()),
    "breaks": _Table("the size of each jump and kink", lambda result, _: result.breaks),
    "cells": _Table("the rule, rows and mean of each of a tree's cells", lambda fit, _: fit.cells, one_fit=True),
    "held_out": _Table("the effective degrees of freedom and the held-out error", _scores, one_fit=True),
    "adjustment": _Table("the small-sample adjustment", lambda result, at: result.adjustment(at), at_points=True),
    "covariance": _Table("the covariance of the corrected curve", _matrix("covariance"), at_points=True),
    "design_matrix": _Table("the basis functions", _matrix("design_matrix"), at_points=True, one_fit=True),
}
# What a table is about, and the flags of which it needs one.
_NEEDS = {
    "coefficients": ("controls", "smooth_controls", "season"),
    "breaks": ("jumps", "kinks"),
    "cells": ("tree",),
}


def add_output_flags(parser: argparse.ArgumentParser, one_fit: bool) -> None:
    group = parser.add_argument_group("what to print (by default, the estimates on a fine grid)")
    group.add_argument("--at", **POSITIONS, help="at these values, or at round ones; repeat for each covariate")
    instead = group.add_mutually_exclusive_group().add_argument
    instead("--summary", action="store_true", help="what was fitted and what it shows, in sentences")
    for name, table in _TABLES.items():
        if one_fit or not table.one_fit:
            instead(_flag(name), dest="printed", action="store_const", const=name, help=table.words)
    add = parser.add_argument_group("what to save").add_argument
    add("--save", metavar="FILE", help="the estimates at the values of --at, as .csv, .xlsx or .tex")
    add("--figure", metavar="FILE", help="a figure for print, as .pdf, .svg or .png")
    add("--panels", nargs="+", choices=PANELS, help="the figure's panels")
    add("--width", type=float, metavar="INCHES", help="default: 3.5, a journal's column")
    add("--height", type=float, metavar="INCHES")
    add("--dpi", type=int, metavar="N", help="default: 300")
    add("--title", metavar="TEXT")
    add("--grey", action="store_true", default=None, help="draw in greyscale")


def refuse_overwriting(arguments: argparse.Namespace) -> None:
    """Under any name, link or redirection, the data is never written over."""
    for flag in ("save", "figure"):
        if (path := getattr(arguments, flag)) and _is_the_data(path, arguments.file):
            raise InputError(f"--{flag} {path} would write over the data. Give another file name.")


def _is_the_data(path: str, file: str) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samestat(os.stat(path), os.fstat(sys.stdin.fileno()) if file == "-" else os.stat(file))
    return False


def report(result: Outcome, arguments: argparse.Namespace, notes: list[str]) -> None:
    """Files come first, so that an error leaves nothing half printed. ``notes`` are the reader's."""
    _check_printed(arguments)
    points = _points(result, arguments.at or [])
    values = None if arguments.at is None and not arguments.save else result.table(points)
    frame = _TABLES[arguments.printed].make(result, points) if arguments.printed else None
    _save_figure(result, arguments)
    if arguments.save:
        with _writing(arguments.save):
            save_table(result, values, arguments.save)
    if arguments.summary:
        print(result.summary(), *(f"Note: {note}" for note in notes), "", *result.findings, sep="\n")
        return
    print_csv(frame if frame is not None else result.predict() if arguments.at is None else values)
    if values is not None and (blank := int(values["estimate"].isna().sum())):
        notes = [*notes, f"No estimate at {count(blank, 'point')}, outside the range of the data or in a gap."]
    plain = not result.compared and getattr(arguments, "relative_to", None) is None and not arguments.preset
    for note in [*([] if plain else [result.description]), *notes, *result.notes]:
        print(note, file=sys.stderr)


def _check_printed(arguments: argparse.Namespace) -> None:
    printed = "summary" if arguments.summary else arguments.printed
    if (needs := _NEEDS.get(printed)) and not any(getattr(arguments, name) for name in needs):
        raise InputError(f"{_flag(printed)} has nothing to print without {' or '.join(map(_flag, needs[:2]))}.")
    takes_points = printed is None or (printed in _TABLES and _TABLES[printed].at_points)
    if arguments.at is not None and not takes_points and not arguments.save:
        raise InputError(f"--at is not allowed with {_flag(printed)}, unless it is for --save. Leave one out.")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _points(result: Outcome, given: list[list[list[object]]]) -> pd.DataFrame | None:
    """Every combination of the values on each axis, or None if there are none."""
    values = list(map(joined, given))
    if not any(values):
        return None
    if len(values) != len(result.axes) or not all(values):
        raise InputError(f"The fit has {count(len(result.axes), 'covariate')}. Give --at with values once for each.")
    return pd.DataFrame(product(*values), columns=[axis.name for axis in result.axes])


def _save_figure(result: Outcome, arguments: argparse.Namespace) -> None:
    options = {name: value for name in _OF_THE_FIGURE if (value := getattr(arguments, name)) is not None}
    if arguments.figure:
        from lsviz.export.figure import save_figure  # Matplotlib is slow to load

        with _writing(arguments.figure):
            save_figure(result.figure(**options), arguments.figure)
    elif options:
        raise InputError(f"--{next(iter(options))} is for the figure. Name its file with --figure.")


@contextmanager
def _writing(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Can't write {path}: {error.strerror or error}. Give another path.") from None


def print_csv(frame: pd.DataFrame) -> None:
    """A file or a pipe gets the names exactly, in UTF-8 if its own encoding lacks their characters."""
    text = safe_csv(frame).replace("\r\n", "\n")
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        try:
            text.encode(sys.stdout.encoding)
        except UnicodeEncodeError:
            sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(text)
