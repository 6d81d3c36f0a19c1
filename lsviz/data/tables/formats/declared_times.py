"""Dates and durations of statistics packages, from the stored numbers and each column's declared format."""

import re

import numpy as np

# The first pattern that fits a format, without its width, gives the origin and the unit. Durations have no origin.
_FORMATS: dict[str, list[tuple[str, str | None, str]]] = {
    "SPSS": [
        (r"[AEJS]?DATE|QYR|MOYR|WKYR|DATETIME|YMDHMS", "1582-10-14", "s"),
        (r"[DM]?TIME", None, "s"),
    ],
    "SAS": [
        (
            r"DATE|DAY|DOWNAME|JUL(DAY|IAN)|MON(NAME|TH|YY)|QTRR?|YEAR|YYMON|WEEK(DAY|[UVW])|(WEEK|WORD)DAT[EX]|MINGUO"
            r"|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|NENGO|([BE]|IS)8601DA|NLDATE\w*"
            r"|EURDF(D[DEN]|DWN|M[NY]|W[DK]X)",
            "1960-01-01",
            "D",
        ),
        (
            r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|([BE]|IS)8601(D[NTXZ]|LX)|NLDATM\w*|EURDFDT",
            "1960-01-01",
            "s",
        ),
        (r"TIME(AMPM)?|TOD|HHMM|HOUR|MMSS|([BE]|IS)8601(T[MXZ]|LZ)|NLTIM(E|AP)", None, "s"),
    ],
    "Stata": [
        (r"%-?t[cC].*", "1960-01-01", "ms"),
        (r"%-?t?d.*", "1960-01-01", "D"),
        (r"%-?tw.*", "1960", "52nd"),
        (r"%-?tm.*", "1960-01", "M"),
        (r"%-?tq.*", "1960-01", "3M"),
        (r"%-?th.*", "1960-01", "6M"),
        (r"%-?ty.*", "0000", "Y"),
    ],
    "R": [
        (r"Date", "1970-01-01", "D"),
        (r"POSIXct.*", "1970-01-01", "s"),
        *(
            (f"difftime {word}", None, unit)
            for word, unit in {"mins": "m", "hours": "h", "days": "D", "weeks": "W"}.items()
        ),
        (r"difftime.*", None, "s"),
    ],
}
_YEAR_IN_MICROSECONDS = 3.156e13
_LEAP_SECONDS = np.array(  # each came just before one of these days
    [f"{year}-01" for year in (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)]
    + [f"{year}-07" for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)],
    "datetime64[us]",
)


def as_declared(numbers: np.ndarray, program: str, declared: str) -> np.ndarray:
    """The dates or durations that these numbers stand for, or the numbers if their format is any other."""
    name = declared.rstrip("0123456789.").upper() if program in ("SPSS", "SAS") else declared
    found = next((entry for entry in _FORMATS.get(program, []) if re.fullmatch(entry[0], name)), None)
    if found is None:
        return numbers
    _, origin, unit = found
    counts = numbers.astype(float)
    if unit == "52nd":  # Stata's year has 52 weeks, of which the last is longer
        return _since(origin, counts // 52, "Y") + _since(None, counts % 52, "W")
    times = _since(origin, counts % 86_400 if name == "TOD" else counts, unit)
    if re.match("%-?tC", name):  # it counts leap seconds
        leaps = np.sort(_LEAP_SECONDS) + np.arange(1, len(_LEAP_SECONDS) + 1).astype("timedelta64[s]")
        return times - np.searchsorted(leaps, times, "right").astype("timedelta64[s]")
    return times


def _since(origin: str | None, counts: np.ndarray, unit: str) -> np.ndarray:
    """What lies more than 10,000 years away is missing."""
    step = np.ones(1, f"timedelta64[{unit}]").astype("timedelta64[us]").astype(float)[0]
    counts = np.where(np.abs(counts) < 10_000 * _YEAR_IN_MICROSECONDS / step, counts, np.nan)
    if unit[-1] in "MY":
        spans = counts.astype(f"timedelta64[{unit}]")
    else:  # in two parts, since SPSS's counts of microseconds have more digits than a float
        whole, part = np.divmod(counts, 1)
        spans = whole.astype(f"timedelta64[{unit}]") + np.round(part * step).astype("timedelta64[us]")
    return spans if origin is None else (np.datetime64(origin) + spans).astype("datetime64[us]")
