"""Numbers such as -999 that stand for "no value", known by their digits and their distance from the rest."""

import re

import numpy as np

_GLANCE = 2_000  # values looked at before the whole column is sorted
_MOST_CODES = 6  # at each end
_WAY_OUT = "set those rows to NaN and fit again."
_NINES = re.compile(r"-?9{2,}[05-9]?")
_OTHER_CODES = re.compile(
    r"-?(?:9[5-8]|66+|77+|88+|3276[78]|65535|214748364[78])|-(?:[1-9]0*|11+|[1-9]9+)|-?[0-9]+e\+[2-9][0-9]"
)


def find_codes(values: np.ndarray) -> dict[float, int]:
    """The values that look like missing codes, with their counts. Zeros and values at a ceiling are never among them.

    Most columns are cleared by their least and greatest value and a small sample, in about a millisecond a million.
    """
    if len(values) < 5:
        return {}
    ends = [np.fmin.reduce(values), np.fmax.reduce(values)]
    glance = np.unique(np.append(values[:: 1 + len(values) // _GLANCE], ends))
    if np.isfinite(ends).all() and not _far_ends(glance[np.isfinite(glance)].astype(float), None):
        return {}
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return {as_written(distinct[i]): int(counts[i]) for i in _far_ends(distinct.astype(float), counts)}


def code_note(values: np.ndarray, name: str) -> str | None:
    """A sentence for a fit whose column seems to hold missing codes."""
    codes = find_codes(values)
    if not codes:
        return None
    what = "it is a code for a missing value" if len(codes) == 1 else "these are codes for missing values"
    return f"{name} is {show_codes(codes)}, far from its other values. If {what}, {_WAY_OUT}"


def is_code_note(sentence: str) -> bool:
    """Whether `code_note` wrote this, for callers that have asked about the codes already."""
    return sentence.endswith(_WAY_OUT)


def show_codes(codes: dict[float, int]) -> str:
    """As in "998 in 4 rows and 999 in 1 row"."""
    return " and ".join(f"{code:.15g} in {rows:,} {'row' if rows == 1 else 'rows'}" for code, rows in codes.items())


def looks_like_code(value: float) -> bool:
    """Whether these are the digits that people choose for a code: nines, 998, -1, -200 and the like."""
    digits = _digits(value)
    return bool(_NINES.fullmatch(digits) or (_OTHER_CODES.fullmatch(digits) and (abs(value) >= 10 or value % 1 == 0)))


def as_written(value: float) -> float:
    """-99.99 for the -99.98999786 that single precision makes of it."""
    short = float(f"{value:.7g}")
    return short if 1e-30 < abs(short) < 1e38 and value % 1 and float(np.float32(short)) == value else float(value)


def equals_code(values: np.ndarray, code: float) -> np.ndarray:
    """Which values are this code, in double or single precision."""
    same = values == code
    return same | (values == float(np.float32(code))) if abs(code) < 1e38 and (code % 1 or abs(code) > 1e15) else same


def _digits(value: float) -> str:
    return f"{as_written(value):.15g}".replace(".", "") if abs(value) >= 1 else ""


def _far_ends(distinct: np.ndarray, counts: np.ndarray | None) -> list[int]:
    """The positions of the codes among sorted values: the most at the two ends that all lie far from the rest."""
    size = len(distinct)
    lows, highs = _run_of_codes(distinct), _run_of_codes(distinct[::-1])
    splits = [(low, high) for low in range(lows + 1) for high in range(highs + 1) if 0 < low + high < size]
    for low, high in sorted(splits, key=sum, reverse=True):
        rest, outer = distinct[low : size - high], [*range(low), *range(size - high, size)]
        rows = None if counts is None else int(counts[outer].sum())
        if all(_is_far(float(distinct[i]), rest, rows) for i in outer):
            return outer
    return []


def _run_of_codes(values: np.ndarray) -> int:
    """How many of the first values could be codes. The very first always could, if it is far enough."""
    could = [looks_like_code(value) or value in (7, 8, 9) for value in values[:_MOST_CODES].tolist()]
    return max(1, [*could, False].index(False))


def _is_far(value: float, rest: np.ndarray, rows: int | None) -> bool:
    """`rows` hold this value or another code, and None stands for any number. The plainer a code, the less it takes."""
    low, high = float(rest[0]), float(rest[-1])
    gap, spread = max(low - value, value - high), high - low
    repeats = 3 if rows is None else rows
    nines = _NINES.fullmatch(_digits(value)) is not None
    if repeats < 2 or len(rest) < 2:
        return nines and _digits(value).count("9") >= 3 and gap > 3 * spread and (value < 0 or len(rest) > 1)
    if value in (7, 8, 9):  # "don't know" after a short scale
        is_scale = low in (0, 1) and np.array_equal(rest, low + np.arange(len(rest)))
        return is_scale and repeats > 2 and value - high >= 3 and (value > 7 or high == 2)
    if not looks_like_code(value):
        return repeats > 2 and len(rest) >= 10 and gap > 10 * spread and abs(value) > max(-low, high)
    if value < 0 <= low:  # the one negative value among amounts, beyond their usual step
        return gap > 3 * float(np.median(np.diff(rest[:1000]))) or (value <= -9 and nines)
    return gap > (0.5 if nines and value < 0 else 1.5) * spread
