"""``lsviz fit``: fit columns of a file, and print the estimates as CSV."""

import argparse
import sys
from dataclasses import fields
from typing import Any

from lsviz.api import fit
from lsviz.commands.flags import add_option_flags, options_from
from lsviz.data.tables import ReadOptions, Table, load_table, safe_csv
from lsviz.engine.words import listing
from lsviz.errors import InputError


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("fit", help="fit columns of a file and print the estimates as CSV")
    parser.add_argument("file", help="CSV or other text, gzip, Excel, Parquet or Stata; - for standard input")
    parser.add_argument("--x", action="append", required=True, metavar="NAME", help="a covariate; give up to three")
    parser.add_argument("--y", required=True, metavar="NAME", help="the response")
    add_option_flags(parser)
    reading = parser.add_argument_group("reading the file (detected by default)")
    reading.add_argument("--sheet", metavar="NAME")
    reading.add_argument("--encoding", metavar="NAME")
    reading.add_argument("--delimiter", metavar="CHARACTER", type=lambda text: "\t" if text in ("tab", "\\t") else text)
    reading.add_argument("--decimal", metavar="MARK", help="'.' or ','")
    reading.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    reading.add_argument("--header-row", type=int, metavar="N", help="counted from 1; 0 for no header")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    reading = ReadOptions(**{field.name: getattr(arguments, field.name) for field in fields(ReadOptions)})
    table = load_table(sys.stdin.buffer if arguments.file == "-" else arguments.file, reading)
    for name in (*arguments.x, arguments.y):
        _require_column(table, name)
    result = fit(table.frame[arguments.x], table.frame[arguments.y], **options_from(arguments))
    estimates = safe_csv(result.predict())
    for note in (*table.notes, *result.notes):
        print(note, file=sys.stderr)
    sys.stdout.write(estimates.replace("\r\n", "\n"))


def _require_column(table: Table, name: str) -> None:
    names = list(table.frame.columns)
    if name not in names:
        raise InputError(
            f"There is no column {name!r}. The file has {listing(names[:30])}{' and more' * (len(names) > 30)}."
        )
    for question in (question for question in table.questions if name in question.columns):
        flag = question.option.replace("_", "-")
        raise InputError(
            f"{question.message} Pass {listing([f'--{flag} {v!r} ({words})' for v, words in question.choices], 'or')}."
        )
