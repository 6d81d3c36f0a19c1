"""A data frame in an .rds or .rda file. rdata parses it; its own conversion would drop labels and dates."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from rdata.parser import CharFlags, RObject, RObjectType, _parser, parse_data

_NUMBERS = (RObjectType.INT, RObjectType.REAL, RObjectType.LGL)
_CLOCK = ("year", "mon", "mday", "hour", "min", "sec")
# rdata stops at raw vectors, packages and the like. Each gets the code of a kind that is stored in the same way.
_STORED_LIKE = {24: 9, 247: 249, 248: 249, 250: 241, 252: 241}
_parse_info = _parser.parse_r_object_info


def read(data: bytes, check_shape: Callable[[int, int], None], wanted: str | None) -> tuple[dict[str, int], Any]:
    """The data frames' lengths by name, and the wanted one or else the first. The one in an .rds has no name."""
    _parser.parse_r_object_info = _lenient_info
    top = parse_data(data).object
    objects = dict(_pairs(top)) if data.startswith(b"RD") else {"": top}
    frames = {name: each for name, each in objects.items() if "data.frame" in _words(each, "class")}
    lengths = {name: _length(frame) for name, frame in frames.items() if name}
    chosen = next((name for name in frames if wanted in (None, name) or not name), None)
    return lengths, None if chosen is None else {"name": chosen, **_frame(frames[chosen], check_shape)}


def _lenient_info(info_int: int) -> Any:
    kind = info_int & 0xFF
    return _parse_info(info_int - kind + _STORED_LIKE.get(kind, kind))


def _length(frame: RObject) -> int:
    return max((len(column.value) for column in frame.value if _is_flat(column)), default=0)


def _frame(frame: RObject, check_shape: Callable[[int, int], None]) -> dict[str, Any]:
    columns = list(zip(_words(frame, "names"), frame.value, strict=True))
    flat = [(name, column) for name, column in columns if _is_flat(column) or "POSIXlt" in _words(column, "class")]
    check_shape(_length(frame), len(columns))
    arrays = [(name, _array(column)) for name, column in flat]
    if row_names := _words(frame, "row.names"):
        arrays.insert(0, ("row names", pa.array(row_names, pa.string())))
    return {
        "table": pa.table([array for _, array in arrays], [name or "" for name, _ in arrays]),
        "titles": {name: words[0] for name, column in flat if (words := _words(column, "label"))},
        "labels": {name: _labels(column) for name, column in flat},
        "formats": {name: _format(column) for name, column in flat},
        "nested": [name for name, _ in columns if name not in dict(flat)],
    }


def _is_flat(column: RObject) -> bool:
    shape = _attributes(column).get("dim")
    return column.info.type in (*_NUMBERS, RObjectType.STR) and (shape is None or shape.value[0] == len(column.value))


def _array(column: RObject) -> pa.Array:
    if column.info.type == RObjectType.STR:
        return pa.array(map(_text, column.value), pa.string())
    classes = _words(column, "class")
    if "POSIXlt" in classes:
        return _clock_times(dict(zip(_words(column, "names") or _CLOCK[::-1], column.value, strict=False)))
    values, gaps = np.ma.getdata(column.value), np.ma.getmaskarray(column.value)
    if "integer64" in classes:
        return pa.array(values.view(np.int64), mask=values.view(np.int64) == np.iinfo(np.int64).min)
    if "factor" in classes and "ordered" not in classes:
        return pa.DictionaryArray.from_arrays(values - 1, pa.array(_words(column, "levels"), pa.string()), mask=gaps)
    declared = _attributes(column)
    if "na_values" in declared:
        gaps = gaps | np.isin(values, declared["na_values"].value)
    if "na_range" in declared:
        gaps = gaps | ((declared["na_range"].value[0] <= values) & (values <= declared["na_range"].value[1]))
    if values.dtype.kind == "f":
        values = np.where(np.isnan(values), np.nan, values)  # R's NA is a signalling NaN, of which NumPy warns
    return pa.array(values, mask=gaps)


def _clock_times(parts: dict[str, RObject]) -> pa.Array:
    """The local times of a POSIXlt, which counts years from 1900 and months from 0."""
    year, month, day, hour, minute, second = (np.ma.filled(parts[name].value * 1.0, np.nan) for name in _CLOCK)
    micro = np.round((((day - 1) * 24 + hour) * 60 + minute) * 6e7 + second * 1e6)
    return pa.array(((year - 70) * 12 + month).astype("datetime64[M]") + micro.astype("timedelta64[us]"))


def _format(column: RObject) -> str:
    """The class of a date or a duration, with its unit or the word "zoned"."""
    kind = next((word for word in _words(column, "class") if word in ("Date", "POSIXct", "difftime")), "")
    zoned = ["zoned"] if kind == "POSIXct" and _words(column, "tzone") != ["UTC"] else []
    return " ".join([kind, *zoned, *(_words(column, "units") if kind == "difftime" else [])])


def _labels(column: RObject) -> dict[float, str]:
    """An ordered factor's levels count from 1. haven keeps the labels of SPSS and Stata as a named vector."""
    if "ordered" in _words(column, "class"):
        return dict(enumerate(_words(column, "levels"), 1))
    labels = _attributes(column).get("labels")
    if labels is None or labels.info.type not in _NUMBERS:
        return {}
    return dict(zip(labels.value.tolist(), _words(labels, "names"), strict=False))


def _attributes(each: RObject) -> dict[str, RObject]:
    return dict(_pairs(each.attributes))


def _pairs(node: RObject | None) -> Iterator[tuple[str, RObject]]:
    while node is not None and node.info.type == RObjectType.LIST:
        value, rest = node.value
        if node.tag is not None:
            yield _text((node.tag.referenced_object or node.tag).value), value.referenced_object or value
        node = rest


def _words(each: RObject, attribute: str) -> list[Any]:
    found = _attributes(each).get(attribute)
    return [*map(_text, found.value)] if found is not None and found.info.type == RObjectType.STR else []


def _text(word: RObject) -> Any:
    """None for NA."""
    if word.value is None:
        return None
    try:
        return word.value.decode("cp1252" if word.info.gp & CharFlags.LATIN1 else "utf-8")
    except UnicodeError:
        return word.value.decode("latin-1")
