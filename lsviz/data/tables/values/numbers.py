"""Numbers with either decimal mark, thousands separators, signs, currencies and units."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.tables.cells import (
    CURRENCY,
    LOOKALIKES,
    MARK,
    MONTH,
    UNIT,
    Cells,
    cast,
    characters,
    flags,
    is_ascii,
    matches,
)
from lsviz.data.tables.phrases import counted, listed, quoted
from lsviz.data.tables.values.readings import Readings, Remark

_BARE = r"-?[0-9]+(?:[.,][0-9]+)*"
_PARTS = (
    rf"^(?P<open>\(?)(?P<sign>[-+]?) ?(?P<before>{CURRENCY}?) ?(?P<inner>[-+(]?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?(?:[eE][-+]?[0-9]+)?|(?i:inf|infinity))"
    rf"(?P<after>(?: ?(?:{CURRENCY}|{UNIT}|{MARK})| [A-Za-zµμ°][A-Za-z/²³]{{0,9}})?)(?P<close>[-)]?)$"
)
_FLAG = rf"{MARK}|[bcdefnprsuz]{{1,3}}|[EPR]"  # statistics offices' letters for estimated, provisional and so on
_NUMBERED_LABEL = r"[0-9]+\. \pL{3,}"  # as in "2. Married"
_SIGNS = {"": 1.0, "+": 1.0, "-": -1.0, "()": -1.0}
_COULD_BE_THOUSANDS = r"[-+]?(?:[0-9]+|[1-9][0-9]{0,2}\.[0-9]{3})"


def read_plain_numbers(cells: Cells, decimal: str | None) -> Readings | None:
    """The quick way, for a column that Arrow converts in full and that can be read in only one way."""
    has_letters = characters(cells.text).max(initial=0) > ord("9")  # Arrow would take 0x10 for an integer
    if not has_letters and (integers := cast(cells.text, pa.int64())) is not None:
        return Readings("decimal", "number", {None: integers.to_numpy()})
    numbers = cast(cells.text, pa.float64())
    if numbers is None:
        return None
    if cells.stored is not None:
        return Readings("decimal", "number", {None: numbers.to_numpy()}) if cells.stored.all() else None
    if decimal != "," and _shows_decimal_point(cells.text):
        return Readings("decimal", "number", {".": numbers.to_numpy()})
    return None


def read_numbers(cells: Cells, decimal: str | None) -> Readings:
    """The column under the chosen decimal mark, or under those that fit the most cells."""
    stored = np.zeros(len(cells.text), bool) if cells.stored is None else cells.stored
    digits, factor, remarks = _undress(_plain_characters(cells.text))
    values = {mark: _parse(digits, mark) for mark in ".,"}
    for numbers in values.values():
        numbers[stored] = np.abs(cells.text.filter(stored).cast(pa.float64()).to_numpy())
        numbers *= factor
    point, comma = values["."], values[","]
    if np.array_equal(point, comma, equal_nan=True):
        return Readings("decimal", "number", {None: point}, remarks=remarks)
    disputed = np.isfinite(point) & np.isfinite(comma) & (point != comma)
    marks = [decimal] if decimal else _likely_marks(values, disputed.any())
    return Readings("decimal", "number", {mark: values[mark] for mark in marks}, int(disputed.argmax()), remarks)


def _shows_decimal_point(text: pa.Array) -> bool:
    """Whether some cell, such as 0.5 or 1.25, has a point that can't be a thousands separator."""
    for part in (text[:100], text):
        if (flags(pc.match_substring(part, ".")) & ~matches(part, _COULD_BE_THOUSANDS)).any():
            return True
    return False


def _likely_marks(values: dict[str, np.ndarray], disputed: bool) -> list[str]:
    """The mark that reads more cells. Both, if some cell depends on it and the others say nothing or disagree."""
    point, comma = ~np.isnan(values["."]), ~np.isnan(values[","])
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if disputed and bool(only_point) == bool(only_comma):
        return [".", ","]
    return ["." if only_point >= only_comma else ","]


def _plain_characters(text: pa.Array) -> pa.Array:
    """Replace typographic and full-width forms. Unicode's own folding won't do, since it turns 10² into 102."""
    if not is_ascii(text):
        present = characters(text).tobytes()
        for fancy, plain in LOOKALIKES.items():
            if fancy.encode() in present:
                text = pc.replace_substring(text, fancy, plain)
    return text


def _undress(text: pa.Array) -> tuple[pa.Array, np.ndarray, tuple[Remark, ...]]:
    """Each cell's digits, and its sign as 1 or -1: NaN if the signs make no sense or the unit isn't the column's."""
    if matches(text, _BARE).all():
        return pc.ascii_ltrim(text, "-"), np.where(flags(pc.starts_with(text, "-")), -1.0, 1.0), ()
    parts = pc.extract_regex(text, _PARTS)
    part = {field.name: values.fill_null("") for field, values in zip(parts.type, parts.flatten(), strict=True)}
    signs = pc.binary_join_element_wise(part["open"], part["sign"], part["inner"], part["close"], "")
    factor = pa.array(_SIGNS.values()).take(pc.index_in(signs, pa.array(_SIGNS.keys()))).to_numpy(zero_copy_only=False)
    is_number = flags(parts.is_valid()) & ~matches(text, _NUMBERED_LABEL)
    after, remarks = _without_flags(pc.utf8_trim_whitespace(part["after"]), is_number)
    unit, fits = _column_unit(pc.binary_join_element_wise(part["before"], after, ""), is_number)
    fits = (fits & is_number) | matches(text, "0")
    if re.fullmatch(MONTH, unit):  # as in 2015 JAN
        fits[:] = False
    if unit:
        remarks += (Remark(f"is in {quoted(unit)}: the numbers were taken as written, without rescaling"),)
    return part["digits"], np.where(fits, factor, np.nan), remarks


def _without_flags(after: pa.Array, is_number: np.ndarray) -> tuple[pa.Array, tuple[Remark, ...]]:
    """What follows each number, less its flag. Letters that follow every number are a unit, as is "s" beside "min"."""
    flagged = matches(after, _FLAG)
    endings = after.filter(is_number).unique()
    if "" not in endings.to_pylist() and (len(endings) == 1 or not matches(endings, _FLAG).all()):
        flagged = matches(after, MARK)
    shown = [quoted(flag) for flag in after.filter(flagged).unique().to_pylist()]
    if not shown:
        return after, ()
    words = f"has a flag ({listed(shown)}) after {counted(int(flagged.sum()), 'number')}, which were kept without it"
    return pc.if_else(flagged, "", after), (Remark(words),)


def _column_unit(units: pa.Array, is_number: np.ndarray) -> tuple[str, np.ndarray]:
    """The commonest unit, and the cells that have it. Bare numbers may stand beside one currency, but not beside %."""
    counts = {entry["values"]: entry["counts"] for entry in pc.value_counts(units.filter(is_number)).to_pylist()}
    ranked = sorted(counts, key=counts.__getitem__, reverse=True) or [""]
    marked = next(filter(None, ranked), "")
    if matches(pa.array([marked]), CURRENCY)[0]:
        return marked, flags(pc.is_in(units, pa.array([marked, ""])))
    return ranked[0], flags(pc.equal(units, ranked[0]))


def _parse(digits: pa.Array, mark: str) -> np.ndarray:
    """Unsigned numbers with this decimal mark. Thousands come in threes, or in the Indian way as 12,34,567."""
    other = "," if mark == "." else "."
    fraction = rf"(?:[{mark}][0-9]*)?"
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:[{other}][0-9]{{3}})+|(?:[ '][0-9]{{3}})+)"
    indian = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else ""
    plain = rf"(?:[0-9]+{fraction}|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:inf|infinity)"
    valid = matches(digits, rf"{plain}|(?:{grouped}{indian}){fraction}")
    text = digits.filter(valid)
    for old, new in ((other, ""), (" ", ""), ("'", ""), (",", ".")):
        text = pc.replace_substring(text, old, new)
    numbers = np.full(len(digits), np.nan)
    numbers[valid] = text.cast(pa.float64()).to_numpy()
    return numbers
