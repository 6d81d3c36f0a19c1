"""What goes into the reader and what comes out."""

from dataclasses import dataclass
from numbers import Integral

import pandas as pd

from lsviz.errors import InputError

DECIMALS = {".": "decimal point", ",": "decimal comma"}
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for reading a file. None means "detect it", and options that a format doesn't have are ignored.

    `delimiter` is one character, where " " stands for runs of white space. `header_row` counts from 1, and 0 means
    that there is no header.
    """

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    header_row: int | None = None

    def __post_init__(self) -> None:
        self._require("sheet", isinstance(self.sheet, str), "the name of a sheet")
        self._require("encoding", _is_encoding(self.encoding), "a text encoding such as 'utf-8' or 'cp1252'")
        self._require("delimiter", _is_delimiter(self.delimiter), "one character such as ',', ';', a tab or a space")
        self._require("decimal", self.decimal in tuple(DECIMALS), "'.' or ','")
        self._require("date_order", self.date_order in tuple(DATE_ORDERS), "'dmy', 'mdy' or 'ymd'")
        self._require("header_row", _is_count(self.header_row), "a row number from 1, or 0 for no header")

    def _require(self, option: str, valid: bool, wanted: str) -> None:
        value = getattr(self, option)
        if value is not None and not valid:
            raise InputError(f"{option} must be {wanted}, not {value!r}.")


@dataclass(frozen=True)
class Question:
    """What the file leaves open. Its columns stay text until `option` is set to one of the (value, label) pairs."""

    option: str
    columns: tuple[str, ...]
    message: str
    choices: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Table:
    """A file's contents, and how they were read. Reading again with `used` gives the same frame."""

    frame: pd.DataFrame
    used: ReadOptions
    description: str
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()


def _is_encoding(name: str | None) -> bool:
    try:
        return isinstance(name, str) and bool("a".encode(name))
    except (LookupError, ValueError):
        return False


def _is_delimiter(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and not value.isalnum() and value not in '"\r\n\0'


def _is_count(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0
