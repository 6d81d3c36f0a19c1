"""What ``lsviz fit`` and ``lsviz contrast`` print and save."""

import argparse
import io
import sys
from itertools import product

import pandas as pd

from lsviz.api import ContrastResult, FitResult
from lsviz.commands.flags import POSITIONS, joined
from lsviz.data.tables import safe_csv
from lsviz.engine.words import count
from lsviz.errors import InputError

Outcome = FitResult | ContrastResult


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output (by default, the estimates on a fine grid)")
    instead = group.add_mutually_exclusive_group().add_argument
    instead("--at", **POSITIONS, help="print the estimates at these values; repeat for each covariate")


def report(result: Outcome, arguments: argparse.Namespace) -> None:
    _print_csv(_estimates(result, arguments))


def _estimates(result: Outcome, arguments: argparse.Namespace) -> pd.DataFrame:
    if arguments.at is None:
        return result.predict()
    values = list(map(joined, arguments.at))
    if len(values) != len(result.axes) or not all(values):
        raise InputError(f"The fit has {count(len(result.axes), 'covariate')}. Give --at with values once for each.")
    frame = result.predict(pd.DataFrame(product(*values), columns=[axis.name for axis in result.axes]))
    if blank := int(frame.estimate.isna().sum()):
        print(f"No estimate at {count(blank, 'point')}, outside the range of the data or in a gap.", file=sys.stderr)
    return frame


def _print_csv(frame: pd.DataFrame) -> None:
    """A file or a pipe gets the names exactly, in UTF-8 if its own encoding lacks their characters."""
    text = safe_csv(frame).replace("\r\n", "\n")
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        try:
            text.encode(sys.stdout.encoding)
        except UnicodeEncodeError:
            sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(text)
