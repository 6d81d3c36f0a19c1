"""Numbers that stand for something else: codes for a missing value, and numbers that the file gives labels to."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.labels import labelled
from lsviz.data.missing_codes import equals_code, find_codes, looks_like_code
from lsviz.data.tables.cells import Cells, flags, is_filled
from lsviz.data.tables.loaded import Grid, ReadingNote
from lsviz.data.tables.phrases import counted, listed, quoted
from lsviz.data.tables.read_options import Code, ReadOptions
from lsviz.data.tables.values.dates import read_iso_dates
from lsviz.data.tables.values.numbers import read_plain_numbers
from lsviz.data.tables.values.readings import Remark

_NO_VALUE = (
    r"missing|no (?:data|reading|value|record|measurement|observation|answer|response)|nodata|fill.?value|unknown"
    r"|not (?:available|applicable|measured|recorded|reported|stated|asked|answered|known|ascertained|in universe)"
    r"|unavailable|inapplicable|undefined|invalid|do(?:n.?t| not) know|can.?t (?:say|choose)|refus|prefer not|declined"
    r"|\b(?:n/a|na|dk|iap|niu)\b|fehlend|fehlwert|keine angabe|wei(?:ß|ss) nicht|manquant|ne sait pas|no sabe"
)
_SAYS_MISSING = re.compile(_NO_VALUE, re.IGNORECASE)
_NUMBER = r"(?<![\w.-])-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?(?![\w-])"
_DEFINED = re.compile(
    rf"({_NUMBER})\W{{0,3}}(?:=|means|indicates|denotes|marks|stands for) ?(?:an? )?(?:{_NO_VALUE})"
    rf"|(?:{_NO_VALUE})[a-z ]{{0,25}}(?:=| as| by)\W{{0,2}}?({_NUMBER})",
    re.IGNORECASE,
)
_MOST_DECLARED = 20
_SPELLED = Remark("was read from its labels, which are numbers or dates; give it the type number for the stored codes")


def without_codes(column: Any, codes: Sequence[Code]) -> tuple[Any, int]:
    """A column of cells or numbers with these codes made missing, and how many there were."""
    if isinstance(column, Cells):
        found = flags(pc.is_in(column.text, pa.array([str(code) for code in codes]))) & is_filled(column.text)
        return column.blanked(found), int(found.sum())
    if not is_numeric(column):
        return column, 0
    found = _any_of(column, [code for code in codes if not isinstance(code, str)])
    return np.where(found, np.nan, column) if found.any() else column, int(found.sum())


def note_codes(columns: Mapping[str, Any], grid: Grid, options: ReadOptions) -> list[ReadingNote]:
    """A note on each column that seems to hold codes. A negative code in one column is looked for in the others."""
    numeric = {name: values for name, values in columns.items() if is_numeric(values) and not options.trusts(name)}
    far = {name: find_codes(values) for name, values in numeric.items()}
    declared = _declared_in(grid.comments)
    elsewhere = {code for codes in far.values() for code in codes if code <= -9 and looks_like_code(code)}
    notes = []
    for name, values in numeric.items():
        labels = grid.value_labels.get(name, {})
        reasons = dict.fromkeys(_outermost(values, elsewhere), "a code in other columns")
        reasons |= dict.fromkeys(far[name], "far from its other values")
        reasons = {code: why for code, why in reasons.items() if code not in labels or code < 0}  # such as "97 or more"
        reasons |= dict.fromkeys(_outermost(values, declared), "which the file's notes call missing")
        reasons |= {code: f"labelled {quoted(label)}" for code, label in labels.items() if _SAYS_MISSING.search(label)}
        counts = {code: rows for code in sorted(reasons) if (rows := int(equals_code(values, code).sum()))}
        if counts:
            notes.append(_remark(counts, reasons).about(name))
    return notes


def _remark(counts: dict[float, int], reasons: dict[float, str]) -> Remark:
    each = [f"{code:.15g} in {counted(rows, 'row')} ({reasons[code]})" for code, rows in counts.items()]
    codes = [int(code) if code.is_integer() and abs(code) < 1e15 else code for code in counts]
    verdict = "That looks like a code for a missing value" if len(codes) == 1 else "Those look like missing codes"
    return Remark(f"has {listed(each)}. {verdict}", "missing", (("Treat as missing", codes), ("Keep as numbers", [])))


def _declared_in(comments: Iterable[str]) -> set[float]:
    """The numbers that a sentence about missing values defines, or that have a code's digits."""
    codes: list[float] = []
    for comment in comments:
        line = comment[:1000].replace("−", "-")
        if _SAYS_MISSING.search(line):
            line = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", line)
            codes += [number for number in map(float, re.findall(_NUMBER, line)) if looks_like_code(number)]
            codes += [float(before or after) for before, after in _DEFINED.findall(line)]
    return set(codes[:_MOST_DECLARED])


def _outermost(values: np.ndarray, codes: set[float]) -> list[float]:
    """The codes that lie outside the column's other values. Among them, 999 is as likely to be real."""
    if not codes:
        return []
    rest = values[~_any_of(values, codes) & ~np.isnan(values)]
    return [code for code in codes if not rest.size or not rest.min() < code < rest.max()]


def _any_of(values: np.ndarray, codes: Iterable[float]) -> np.ndarray:
    found = np.zeros(len(values), bool)
    for code in codes:
        found |= equals_code(values, code)
    return found


def is_numeric(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind in "iuf"


def with_labels(numbers: Any, labels: Mapping[float, str], kind: str | None) -> tuple[Any, list[Remark]]:
    """The labels, each keeping its number, if every value has one and they say more than the numbers do.

    `kind` is the type that the user gave to the column, if any.
    """
    if kind not in (None, "text") or numbers.dtype.kind not in "iuf":
        return numbers, []
    used = np.unique(numbers[~np.isnan(numbers)]).tolist()
    if kind is None and (not used or not all(labels.get(number) for number in used)):
        return numbers, []
    words = {number: labels.get(number) or f"{number:.15g}" for number in used}
    if kind is None:
        if sum(_spells(label, number) for number, label in words.items()) > len(words) / 2:
            return numbers, []
        cells = Cells(pa.array(words.values(), pa.string()))
        if spelled := read_plain_numbers(cells, ".") or read_iso_dates(cells):
            values = pd.Series(next(iter(spelled.values.values())), index=used)
            return values.reindex(numbers).to_numpy(), [_SPELLED]
    repeats = Counter(words.values())
    distinct = {number: label if repeats[label] == 1 else f"{label} ({number:.15g})" for number, label in words.items()}
    return labelled(numbers, distinct), []


def _spells(label: str, number: float) -> bool:
    """As "3" and "3 years" do for 3. In "3. Agree" the number is only a prefix."""
    return re.fullmatch(rf"{re.escape(f'{number:.15g}')}(?:\+|\.0+| [a-z].*)?", label) is not None
