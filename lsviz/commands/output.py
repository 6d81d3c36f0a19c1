"""What ``lsviz fit`` and ``lsviz contrast`` print and save."""

import argparse
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product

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


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what to print (by default, the estimates on a fine grid)")
    instead = group.add_mutually_exclusive_group().add_argument
    instead("--at", **POSITIONS, help="the estimates at these values, or at round ones; repeat for each covariate")
    instead("--tests", action="store_true", help="tests of flat, linear, increasing, decreasing, convex and concave")
    instead("--coefficients", action="store_true", help="the coefficients of the controls")
    instead("--summary", action="store_true", help="what was fitted and what it shows, in sentences")
    add = parser.add_argument_group("what to save").add_argument
    add("--save", metavar="FILE", help="the estimates at the values of --at, as .csv, .xlsx or .tex")
    add("--figure", metavar="FILE", help="a figure for print, as .pdf, .svg or .png")
    add("--panels", nargs="+", choices=PANELS, help="the figure's panels")
    add("--width", type=float, metavar="INCHES", help="default: 3.5, a journal's column")
    add("--height", type=float, metavar="INCHES")
    add("--dpi", type=int, metavar="N", help="default: 300")
    add("--title", metavar="TEXT")
    add("--grey", action="store_true", default=None, help="draw in greyscale")


def report(result: Outcome, arguments: argparse.Namespace, notes: list[str]) -> None:
    """Files come first, so that an error leaves nothing half printed. ``notes`` are the reader's."""
    if arguments.coefficients and not arguments.controls:
        raise InputError("--coefficients are those of the controls. Name them with --controls.")
    values = None if arguments.at is None and not arguments.save else _at_values(result, arguments.at or [])
    _save_figure(result, arguments)
    if arguments.save:
        with _writing(arguments.save):
            save_table(result, values, arguments.save)
    if arguments.summary:
        print(result.summary(), *(f"Note: {note}" for note in notes), "", *result.findings, sep="\n")
        return
    if arguments.tests or arguments.coefficients:
        _print_csv((result.shape_tests() if arguments.tests else result.controls).reset_index())
    else:
        _print_csv(result.predict() if arguments.at is None else values)
    if values is not None and (blank := int(values["estimate"].isna().sum())):
        notes = [*notes, f"No estimate at {count(blank, 'point')}, outside the range of the data or in a gap."]
    for note in [*([result.description] if result.compared else []), *notes, *result.notes]:
        print(note, file=sys.stderr)


def _at_values(result: Outcome, given: list[list[list[object]]]) -> pd.DataFrame:
    """At every combination of the values on each axis, or at round values if there are none."""
    values = list(map(joined, given))
    if not any(values):
        return result.table()
    if len(values) != len(result.axes) or not all(values):
        raise InputError(f"The fit has {count(len(result.axes), 'covariate')}. Give --at with values once for each.")
    return result.table(pd.DataFrame(product(*values), columns=[axis.name for axis in result.axes]))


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
        raise InputError(f"Can't write {path}: {error.strerror}. Give another path.") from None


def _print_csv(frame: pd.DataFrame) -> None:
    """A file or a pipe gets the names exactly, in UTF-8 if its own encoding lacks their characters."""
    text = safe_csv(frame).replace("\r\n", "\n")
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        try:
            text.encode(sys.stdout.encoding)
        except UnicodeEncodeError:
            sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(text)
