"""What the user can say about how a file is to be read."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any

from lsviz.data.tables.limits import MAX_COLUMNS
from lsviz.data.tables.phrases import listed
from lsviz.errors import InputError

Code = float | str

DECIMALS = {".": "decimal point", ",": "decimal comma"}
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
DASHES = ("missing", "zero")
BOUNDS = {"half": "Half the limit", "limit": "The limit", "zero": "Zero", "missing": "Missing"}
FREQUENCIES = ("year", "quarter", "month")
TYPES = {
    "number": "Numbers",
    "text": "Text",
    "date": "Dates",
    "month_day": "Month and day, no year",
    "hours": "Hours:minutes",
    "minutes": "Minutes:seconds",
}
_NAMES_SHOWN = 30


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for reading a file. None means "detect it", and options that a format doesn't have are ignored.

    `read_table` describes each. Lists and dicts are stored as tuples, so options are hashable and survive JSON:
    `missing` holds codes for the whole file and (column, codes) pairs, and `types` holds (column, type) pairs.
    """

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    header_row: int | None = None
    header_rows: int | None = None
    first_row: int | None = None
    last_row: int | None = None
    comment: str | None = None
    missing: Any = None
    dash: str | None = None
    century: int | None = None
    types: Any = None
    frequency: str | None = None
    years_to_rows: bool | None = None
    join_date: Any = None
    bounded: str | None = None
    widths: Any = None
    skip_hidden: bool | None = None
    skip_uneven: bool | None = None

    def __post_init__(self) -> None:
        self._require("sheet", isinstance(self.sheet, str), "the name of a sheet")
        self._require("encoding", _is_encoding(self.encoding), "a text encoding such as 'utf-8' or 'cp1252'")
        self._require("delimiter", _is_delimiter(self.delimiter), "one character such as ',', ';', a tab or a space")
        self._require("decimal", self.decimal in tuple(DECIMALS), "'.' or ','")
        self._require("date_order", self.date_order in tuple(DATE_ORDERS), "'dmy', 'mdy' or 'ymd'")
        self._require("header_row", _is_between(self.header_row, 0), "a row number from 1, or 0 for no header")
        self._require("header_rows", _is_between(self.header_rows, 1, 20), "a number of rows from 1 to 20")
        self._require("first_row", _is_between(self.first_row, 1), "a row number from 1")
        self._require("last_row", _is_between(self.last_row, 1), "a row number from 1")
        self._require("comment", _is_mark(self.comment), "the mark that starts a comment, such as '%'")
        self._require("dash", self.dash in DASHES, "'missing' or 'zero'")
        self._require("century", _is_between(self.century, 1000, 2900), "the first of a hundred years, such as 1900")
        self._require("frequency", self.frequency in FREQUENCIES, "'year', 'quarter' or 'month'")
        self._require("bounded", self.bounded in tuple(BOUNDS), "'half', 'limit', 'zero' or 'missing'")
        for option in ("years_to_rows", "skip_hidden", "skip_uneven"):
            self._require(option, isinstance(getattr(self, option), bool), "True or False")
        for option, tidy, wanted in (
            ("missing", _tidy_missing, "codes such as [-999], or codes by column such as {'age': [998, 999]}"),
            ("types", _tidy_types, f"a type by column, such as {{'id': 'text'}}, from {', '.join(TYPES)}"),
            ("join_date", _tidy_date_parts, "the names of the year, month and perhaps day columns"),
            ("widths", _tidy_widths, "each column's number of characters, such as [4, 6, 6]"),
        ):
            try:
                if getattr(self, option) is not None:
                    object.__setattr__(self, option, tidy(getattr(self, option)))
            except (TypeError, ValueError, OverflowError):
                self._require(option, False, wanted)

    def changed(self) -> dict[str, Any]:
        """The options that are set, as one would write them in a call."""
        given = {field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not None}
        if self.missing is not None:
            by_column = {entry[0]: list(entry[1]) for entry in self.missing if isinstance(entry, tuple)}
            given["missing"] = by_column if by_column and len(by_column) == len(self.missing) else list(self.missing)
        if self.types:
            given["types"] = dict(self.types)
        return given

    def updated(self, **changes: Any) -> "ReadOptions":
        """With these changes. Missing codes and types are added to those already set."""
        new = replace(self, **changes)
        added = [name for name in ("missing", "types") if changes.get(name) and getattr(self, name)]
        return replace(new, **{name: getattr(self, name) + getattr(new, name) for name in added})

    def codes_for(self, column: str) -> list[Code]:
        """The missing codes that hold in a column."""
        entries = [entry if isinstance(entry, tuple) else (column, (entry,)) for entry in self.missing or ()]
        return [code for name, codes in entries if name == column for code in codes]

    def trusts(self, column: str) -> bool:
        """Whether an empty list of codes says that the column's numbers are all real."""
        return self.missing is not None and (not self.missing or (column, ()) in self.missing)

    def type_of(self, column: str) -> str | None:
        return dict(self.types or ()).get(column)

    def matched_to(self, names: list[str]) -> "ReadOptions":
        """With each column spelled as the table spells it. Refuses a column that the table lacks."""
        missing = self.missing and [
            (find_column(entry[0], names), entry[1]) if isinstance(entry, tuple) else entry for entry in self.missing
        ]
        types = self.types and [(find_column(name, names), kind) for name, kind in self.types]
        parts = self.join_date and [find_column(name, names) for name in self.join_date]
        return replace(self, missing=missing, types=types, join_date=parts)

    def only_for(self, names: Iterable[str]) -> "ReadOptions":
        """Without what was set for other columns than these."""
        known = set(names)
        missing = [entry for entry in self.missing or () if not isinstance(entry, tuple) or entry[0] in known]
        return replace(
            self,
            missing=(missing or None) if self.missing else self.missing,
            types=[pair for pair in self.types or () if pair[0] in known],
            join_date=self.join_date if known.issuperset(self.join_date or ()) else None,
        )

    def _require(self, option: str, valid: bool, wanted: str) -> None:
        value = getattr(self, option)
        if value is not None and not valid:
            raise InputError(f"{option} must be {wanted}, not {value!r}.")


def find_column(wanted: str, names: Iterable[str]) -> str:
    """The column of this name, or else the only one that differs from it in letter case or spacing alone."""
    names = list(names)
    if wanted in names:
        return wanted
    alike = [name for name in names if name.casefold().split() == wanted.casefold().split()]
    if len(alike) == 1:
        return alike[0]
    if alike:
        raise InputError(f"{wanted!r} fits the columns {listed([*map(repr, alike)])}. Spell it as the file does.")
    raise InputError(f"There is no column {wanted!r}. The file has {listed(names, most=_NAMES_SHOWN)}.")


def _tidy_missing(given: Any) -> tuple[Any, ...]:
    entries = given.items() if isinstance(given, Mapping) else _as_list(given)
    return tuple(dict.fromkeys(_column_codes(*e) if isinstance(e, tuple | list) else _code(e) for e in entries))


def _column_codes(column: object, codes: Any) -> tuple[str, tuple[Code, ...]]:
    if not isinstance(column, str):
        raise TypeError(column)
    return column, tuple(dict.fromkeys(map(_code, _as_list(codes))))


def _as_list(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | Real) else list(given)


def _code(given: Any) -> Code:
    """A finite number, or text that spells none."""
    if isinstance(given, str):
        with suppress(ValueError):
            return _code(float(given.replace("−", "-")))
        return given.strip()
    if isinstance(given, bool) or not isinstance(given, Real) or not math.isfinite(given):
        raise ValueError(given)
    number = float(given)
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _tidy_types(given: Any) -> tuple[tuple[str, str], ...] | None:
    types = dict(given)
    if not all(isinstance(name, str) and kind in TYPES for name, kind in types.items()):
        raise ValueError(given)
    return tuple(types.items()) or None


def _tidy_date_parts(given: Any) -> tuple[str, ...]:
    names = tuple(_as_list(given))
    if not 2 <= len(set(names)) == len(names) <= 3 or not all(isinstance(name, str) for name in names):
        raise ValueError(given)
    return names


def _tidy_widths(given: Any) -> tuple[int, ...]:
    widths = _as_list(given)
    if not 0 < len(widths) <= MAX_COLUMNS or not all(_is_between(width, 1) for width in widths):
        raise ValueError(given)
    return tuple(map(int, widths))


def _is_encoding(name: str | None) -> bool:
    try:
        return isinstance(name, str) and bool("a".encode(name))
    except (LookupError, ValueError):
        return False


def _is_delimiter(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and not value.isalnum() and value not in '"\r\n\0'


def _is_mark(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value) <= 10 and value.isprintable() and value == value.strip()


def _is_between(value: object, least: int, most: int = 10**9) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most
