"""``lsviz overview``: rank all the columns of a file, and print the ranking as CSV."""

import argparse
import sys
from typing import Any

from lsviz.api.whole_table import overview
from lsviz.commands.columns import add_design_flags, design_from, spelling
from lsviz.commands.output import print_csv
from lsviz.commands.reading import FILE_HELP, add_reading_flags, read_file, reading_notes
from lsviz.data.cycles import derivable, with_derived


def add_parser(subparsers: Any) -> None:
    words = "rank a file's columns by how well each predicts y, and print them as CSV"
    parser = subparsers.add_parser("overview", help=words, description=f"{words[0].upper()}{words[1:]}.")
    parser.add_argument("file", help=FILE_HELP)
    parser.add_argument("--y", required=True, metavar="NAME", help="the response")
    parser.add_argument("--log-y", action="store_true", help="take logs of y")
    add_design_flags(parser)
    add_reading_flags(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    table = read_file(arguments)
    y, design = spelling(table, arguments.y), design_from(arguments, lambda word: spelling(table, word))
    frame = with_derived(table.frame, derivable(table.frame, design.names))
    ranked = overview(frame, y, log_y=arguments.log_y, **design.arguments(frame))
    print_csv(ranked.round(6).reset_index())
    doubts = [question.message for question in table.questions]
    print(*reading_notes(table, list(table.frame)), *doubts, *ranked.attrs["notes"], sep="\n", file=sys.stderr)
