"""Columns of cells as Arrow strings, and a first look at what one cell holds."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# The second group could be a real label, so it counts as missing only among numbers and dates.
MISSING_LABELS = ("", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "#NA", "<NA>", "NaT", "\\N")
MISSING_VALUES = frozenset(
    [label.lower() for label in MISSING_LABELS]
    + ["none", "nil", "missing", "n.a.", "n.a", "n.d.", "-nan", ".", "..", "...", "…", "?", ":"]
    + ["-", "--", "---", "–", "—"]
)
FLAGGED_GAP = r": ?[a-z]{1,3}|\[[a-z]\]"  # a missing value with the reason for it, as in ": c" for confidential
MARK = r"[*#†‡]{1,3}|\([A-Za-z]{1,2}\)|\[[A-Za-z]{1,2}\]"  # after a number, it points to a footnote
BOUND = r"(?:[<>]=?|[≤≥]) ?"  # before a number, as for a reading below the limit of detection
PADDING = " \t\n\0\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"
CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥￥₹₩₽₺₪₫฿₴₦₱]|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|INR|SEK|NOK|DKK|PLN|BRL|kr\.?|zł|Kč)"
UNIT = r"(?:%|‰|°[CF]?|℃|(?:[kmcµμn]?[gm]|m?[sl]|m?L|h|min|lbs?|ft|[kM]?(?:W|Wh|Hz|Pa))[²³]?(?:/[a-zL]{1,3})?)"

_MISSING = pa.array(
    [*MISSING_LABELS, *(case(word) for word in MISSING_VALUES for case in (str.lower, str.upper, str.title))]
)
LOOKALIKES = dict(
    zip("−–‒﹣－＋．，％’\u00a0\u202f\u2009\u2007０１２３４５６７８９", "-----+.,%'    0123456789", strict=True)
)

_ENDS_A_GAP = np.isin(np.arange(256), [word.encode()[-1] for word in _MISSING.to_pylist() if word])
_VISIBLE = str.maketrans("\u00a0\u2007\u2009\u202f", "    ", "\u00ad\u200b\u200e\u200f\u2060\ufeff")
_PLAIN = str.maketrans(LOOKALIKES)
MONTH = (
    r"(?i:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)\.?"
)
_DIGITS = rf"(?:{BOUND})?[-+(]{{0,2}} ?(?:{CURRENCY}\s?)?[-(]?[.,]?\d+(?:[.,]\d+|[\s']\d{{3}})*\.?(?:[eE][-+]?\d+)?"
_NUMBER = rf"{_DIGITS}(?:\s?(?:{CURRENCY}|{UNIT}|{MARK})| (?!{MONTH}$)[^\W\d]{{1,10}})?[-)]?|[-+]?(?i:inf|infinity)"
_DATE_OR_TIME = (
    r"(?:\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}|\d{4}[-/ ]?[QqMmW]?\d\d?|\d{4}[-/]\d{4}|\d\d?/\d{4}|Q\d \d{4}|\d{4}年.*"
    rf"|(?:[A-Za-z]{{3,9}},? )?(?:\d\d?(?:st|nd|rd|th|\.)?[- ]?)?{MONTH}[- ]?\d+(?:st|nd|rd|th)?(?:,? \d{{4}})?"
    rf"|\d{{1,4}} {MONTH})(?:(?:T|,? )\d\d?:\d\d[\d:.+\- A-Za-z]*)?|\d+:\d\d[\d:.]*(?i: ?[ap]\.?m\.?)?"
    r"|\d{8}[:_T ]\d{4}(?:\d\d)?Z?"
)
_VALUE = re.compile(f"(?P<number>{_NUMBER})|{_DATE_OR_TIME}")
_GAP = re.compile(FLAGGED_GAP)


@dataclass(frozen=True)
class Cells:
    """One column as trimmed text. `stored` marks the cells that a workbook holds as numbers, which need no parsing."""

    text: pa.Array
    stored: np.ndarray | None = None

    @classmethod
    def of(cls, values: "Cells | np.ndarray") -> "Cells":
        """Numbers, dates or times spelled out, so that they can be read as another type."""
        if isinstance(values, Cells):
            return values
        if values.dtype.kind == "m":
            return cls(pa.array(["" if pd.isna(time) else clock(time) for time in pd.Series(values)], pa.string()))
        text = pa.array(values, from_pandas=True).cast(pa.string()).fill_null("")
        return cls(text, is_filled(text) if values.dtype.kind in "iuf" else None)

    @classmethod
    def joined(cls, texts: Sequence[str], stored: Sequence[bytes]) -> "Cells":
        """From runs of cells joined by NUL, as a child process sends them, each cell with a byte for `stored`."""
        text = pc.split_pattern(pa.array(texts, pa.string()), "\0").flatten()
        return cls(trim(text), np.frombuffer(b"".join(stored), bool))

    def blanked(self, mask: np.ndarray) -> "Cells":
        """With the cells that `mask` marks emptied."""
        return Cells(pc.if_else(mask, "", self.text), None if self.stored is None else self.stored & ~mask)

    def take(self, positions: np.ndarray | slice) -> "Cells":
        """The cells at these positions."""
        text = self.text[positions] if isinstance(positions, slice) else self.text.take(positions)
        return Cells(text, None if self.stored is None else self.stored[positions])

    def keep(self, mask: np.ndarray) -> "Cells":
        """The cells that `mask` marks."""
        return Cells(self.text.filter(mask), None if self.stored is None else self.stored[mask])

    def sample(self, size: int = 200) -> "Cells":
        """At most `size` cells, spread over the column."""
        count = len(self.text)
        return self if count <= size else self.take(np.sort(np.random.default_rng(0).choice(count, size, False)))


def is_missing(text: pa.Array) -> np.ndarray:
    """Which cells spell a missing value. Length or last byte rules most cells out, which is quicker than a look-up."""
    missing = ~is_filled(text)
    if missing.all():
        return missing
    ends, present = _offsets(text)[1:], characters(text).view(np.uint8)
    if present.max() > ord("9"):
        positions = np.flatnonzero(_ENDS_A_GAP.take(_bytes_at(text, ends - 1)))
    elif present.min() < ord("0"):
        short = np.flatnonzero(np.diff(_offsets(text)) <= len("..."))  # the longest spelling without letters
        positions = short[_ENDS_A_GAP.take(_bytes_at(text, ends[short] - 1))]
    else:
        return missing
    if positions.size:
        missing[positions] = flags(pc.is_in(text.take(positions), _MISSING))
    return missing


def is_filled(text: pa.Array) -> np.ndarray:
    """Which cells aren't blank."""
    offsets = _offsets(text)
    return offsets[1:] != offsets[:-1]


def characters(text: pa.Array) -> np.ndarray:
    """The bytes of all the cells, without a copy. They are signed, so all but ASCII are negative."""
    offsets = _offsets(text)
    return np.frombuffer(text.buffers()[2] or b"", np.int8)[offsets[0] : offsets[-1]]


def is_ascii(text: pa.Array) -> bool:
    """Whether every cell is ASCII."""
    return bool(characters(text).min(initial=0) >= 0)


def _offsets(text: pa.Array) -> np.ndarray:
    """Where each cell starts in Arrow's buffer of bytes, and where the last one ends."""
    return np.frombuffer(text.buffers()[1], np.int32, len(text) + 1, 4 * text.offset)


def _bytes_at(text: pa.Array, offsets: np.ndarray) -> np.ndarray:
    return np.frombuffer(text.buffers()[2], np.uint8).take(offsets, mode="clip")


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time. It serves to find the table, not to convert it."""
    return (len(cell) < 60 and cell.isdecimal()) or _match_value(cell) is not None


def is_date(cell: str) -> bool:
    """Whether a cell looks like a date or a time, and not like a number."""
    found = _match_value(cell)
    return found is not None and not found["number"]


def is_year(cell: str) -> bool:
    return re.fullmatch(r"(1[7-9]|20)\d\d|2100", cell) is not None


def is_word(cell: str) -> bool:
    """Whether a cell holds something other than a value or a missing value."""
    return cell.lower() not in MISSING_VALUES and not is_value(cell) and not _GAP.fullmatch(cell)


def _match_value(cell: str) -> re.Match[str] | None:
    return _VALUE.fullmatch(cell if cell.isascii() else cell.translate(_PLAIN)) if len(cell) < 60 else None


def starts_like_number(text: pa.Array) -> np.ndarray:
    """Which cells start with a digit, a sign or a point: a quick way to pass over nearly all rows of data."""
    filled = is_filled(text)
    if not filled.any():
        return filled
    first = _bytes_at(text, _offsets(text)[:-1])
    return filled & (first >= ord("-")) & (first <= ord("9"))


def respelled(text: pa.Array, spell: Callable[[str], str]) -> pa.Array:
    """With `spell` applied once to each distinct cell, unless all are ASCII."""
    if is_ascii(text):
        return text
    encoded = text.dictionary_encode()
    return pa.array(map(spell, encoded.dictionary.to_pylist()), pa.string()).take(encoded.indices)


def as_it_looks(label: str) -> str:
    """One spelling for labels that look the same: accents joined to letters, plain spaces, nothing invisible."""
    return unicodedata.normalize("NFC", label).translate(_VISIBLE)


def clock(time: pd.Timedelta) -> str:
    """A time of day or a duration as hh:mm:ss."""
    seconds, micro = divmod(abs(time) // pd.Timedelta(microseconds=1), 10**6)
    digits = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}" + (f".{micro:06}" if micro else "")
    return f"-{digits}" if time < pd.Timedelta(0) else digits


def is_few(strays: int, total: int) -> bool:
    """Whether a column with `strays` unreadable cells among `total` is still a column of values."""
    return strays <= max(2, total / 5) and strays < total / 2


def trim(text: pa.Array) -> pa.Array:
    """Cells without their padding. Most start and end in visible ASCII, which is quicker to see than to trim."""
    if characters(text).min(initial=127) > ord(" "):
        return text
    offsets = _offsets(text)
    edges = np.minimum(_bytes_at(text, offsets[:-1]).view(np.int8), _bytes_at(text, offsets[1:] - 1).view(np.int8))
    return text if edges.min() > ord(" ") else pc.utf8_trim(text, PADDING)


def flags(booleans: pa.Array) -> np.ndarray:
    """An Arrow mask as a NumPy mask, with null as False."""
    booleans = booleans.fill_null(False) if booleans.null_count else booleans
    bits = np.unpackbits(np.frombuffer(booleans.buffers()[1] or b"", np.uint8), bitorder="little")
    return bits[booleans.offset : booleans.offset + len(booleans)].view(bool)


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    """Which cells match `pattern` in full."""
    return flags(pc.match_substring_regex(text, f"^(?:{pattern})$"))


def cast(text: pa.Array, kind: pa.DataType) -> pa.Array | None:
    """Arrow's own conversion, or None if any cell fails it. Failing is slow, so a few cells are tried first."""
    try:
        text[:100].cast(kind)
        return text.cast(kind)
    except pa.ArrowInvalid:
        return None
