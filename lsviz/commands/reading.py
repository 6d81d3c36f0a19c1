"""The flags that say how a file is read, and the reader's notes and questions in terms of those flags."""

import argparse
import shlex
import sys
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from lsviz.data.tables import ReadingError, ReadOptions, Repair, Table, find_column, load_table
from lsviz.data.tables.loaded import advised
from lsviz.data.tables.read_options import BOUNDS, DASHES, DATE_ORDERS, FREQUENCIES, TYPES
from lsviz.errors import InputError

FILE_HELP = "CSV or other text, Excel, Parquet, Stata, SPSS, SAS, R or JSON, zipped or not; - for standard input"
_NO_CODES = "none"


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file (detected by default)").add_argument
    add("--sheet", metavar="NAME", help="a workbook's sheet, a zip's file, an R data frame or a path in JSON")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1250")
    add("--delimiter", metavar="CHARACTER", type=lambda text: "\t" if text in ("tab", "\\t") else text, help="or tab")
    add("--decimal", metavar="MARK", help="'.' or ','")
    add("--date-order", choices=DATE_ORDERS)
    add("--header-row", type=int, metavar="N", help="counted from 1; 0 for no header")
    add("--header-rows", type=int, metavar="N", help="how many rows, from the header row down, make up the names")
    add("--first-row", type=int, metavar="N", help="the first row of data")
    add("--last-row", type=int, metavar="N", help="the last row of data")
    add("--comment", metavar="MARK", help="leave out the lines that start with this")
    add(
        "--missing",
        action="append",
        metavar="[NAME=]CODES",
        help=f"codes for a missing value, as in --missing=-999 or --missing age=998,999; {_NO_CODES} if all are real",
    )
    add("--dash", choices=DASHES, help="what a dash among numbers means")
    add("--century", type=int, metavar="YEAR", help="two-digit years lie in the hundred years from this one")
    add("--type", dest="types", action="append", metavar="NAME=TYPE", help=f"a column's type: {', '.join(TYPES)}")
    add("--frequency", choices=FREQUENCIES, help="keep only these rows, where a column mixes them")
    add("--years-to-rows", action="store_true", default=None, help="turn columns of years or months into rows")
    add("--join-date", metavar="YEAR,MONTH[,DAY]", help="join these columns into one named date")
    add("--bounded", choices=BOUNDS, help="what a cell such as <1 stands for")
    add("--widths", type=_widths, metavar="N,N,...", help="each column's number of characters, for fixed widths")
    add("--skip-hidden", action=argparse.BooleanOptionalAction, help="leave out a sheet's hidden rows")
    add("--skip-uneven", action="store_true", default=None, help="leave out rows with too many or too few cells")


def read_file(arguments: argparse.Namespace) -> Table:
    """The table in `arguments.file`, read as the flags say."""
    given = {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}
    if arguments.missing:
        given["missing"] = [entry for text in arguments.missing for entry in _missing(text)]
    if arguments.types:
        given["types"] = [text.rpartition("=")[::2] for text in arguments.types]
    if arguments.join_date:
        given["join_date"] = arguments.join_date.split(",")
    try:
        return load_table(sys.stdin.buffer if arguments.file == "-" else arguments.file, ReadOptions(**given))
    except ReadingError as error:
        raise InputError(_advised(str(error), error.repairs)) from None


def column_named(table: Table, name: str) -> str:
    """The file's spelling of a column. Refuses one that is absent, or that the file leaves in question."""
    try:
        found = find_column(name, table.frame.columns)
    except InputError as error:
        raise InputError(" ".join([str(error), *(_advised(offer, offer.repairs) for offer in table.offers)])) from None
    question = next((question for question in table.questions if found in question.columns), None)
    if question:
        raise InputError(_advised(question.message, question.repairs))
    return found


def reading_notes(table: Table, columns: Iterable[str | None]) -> list[str]:
    """The notes on the whole table and on the columns in use, each with the flags that act on it."""
    names = list(columns)
    offers = [offer for offer in table.offers if offer.concerns(names)]
    return [_advised(note, note.repairs) for note in (*table.notes_on(names), *offers)]


def _widths(text: str) -> list[int | str]:
    return [int(width) if width.strip().isdecimal() else width for width in text.split(",")]


def _missing(text: str) -> list[Any]:
    column, _, listed = text.rpartition("=")
    codes = [] if listed == _NO_CODES else listed.split(",")
    return [(column, codes)] if column else codes


def _advised(words: str, repairs: Iterable[Repair]) -> str:
    return advised(words, repairs, _flag)


def _flag(option: str, value: Any) -> str:
    name = "type" if option == "types" else option.replace("_", "-")
    if isinstance(value, dict):
        return " ".join(f"--{name} {shlex.quote(f'{column}={_spelled(entry)}')}" for column, entry in value.items())
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    return f"--{name} {repr(value) if option in ('decimal', 'date_order') else shlex.quote(_spelled(value))}"


def _spelled(value: Any) -> str:
    return (",".join(map(str, value)) or _NO_CODES) if isinstance(value, list | tuple) else str(value)
