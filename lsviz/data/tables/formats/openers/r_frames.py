"""A data frame in an .rds or .rda file. rdata parses it; its own conversion would drop labels and dates."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from rdata.parser import CharFlags, RObject, RObjectType, parse_data

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
_NUMBERS = (RObjectType.INT, RObjectType.REAL, RObjectType.LGL)


def read(data: bytes, check_shape: Callable[[int, int], None], wanted: str | None) -> tuple[list[str], dict | None]:
    """The names of the data frames, and the wanted one or else the first. The one in an .rds has no name."""
    top = parse_data(data).object
    objects = dict(_pairs(top)) if data.startswith(b"RD") else {"": top}
    frames = {name: each for name, each in objects.items() if "data.frame" in _words(each, "class")}
    names = [name for name in frames if name]
    chosen = next((name for name in frames if wanted in (None, name) or not name), None)
    return names, None if chosen is None else {"name": chosen, **_frame(frames[chosen], check_shape)}


def _frame(frame: RObject, check_shape: Callable[[int, int], None]) -> dict[str, Any]:
    columns = list(zip(_words(frame, "names"), frame.value, strict=True))
    flat = [(name, column) for name, column in columns if _is_flat(column)]
    check_shape(max((len(column.value) for _, column in flat), default=0), len(columns))
    arrays = [(name, _array(column)) for name, column in flat]
    if row_names := _words(frame, "row.names"):
        arrays.insert(0, ("row names", pa.array(row_names, pa.string())))
    return {
        "table": pa.table([array for _, array in arrays], [name or "" for name, _ in arrays]),
        "titles": {name: words[0] for name, column in flat if (words := _words(column, "label"))},
        "labels": {name: _labels(column) for name, column in flat},
        "nested": [name for name, column in columns if not _is_flat(column)],
    }


def _is_flat(column: RObject) -> bool:
    shape = _attributes(column).get("dim")
    return column.info.type in (*_NUMBERS, RObjectType.STR) and (shape is None or shape.value[0] == len(column.value))


def _array(column: RObject) -> pa.Array:
    if column.info.type == RObjectType.STR:
        return pa.array(map(_text, column.value), pa.string())
    classes = _words(column, "class")
    values, gaps = np.ma.getdata(column.value), np.ma.getmaskarray(column.value)
    if "integer64" in classes:
        return pa.array(values.view(np.int64), mask=values.view(np.int64) == np.iinfo(np.int64).min)
    if "factor" in classes and "ordered" not in classes:
        return pa.DictionaryArray.from_arrays(values - 1, pa.array(_words(column, "levels"), pa.string()), mask=gaps)
    if not {"Date", "POSIXct", "difftime"}.isdisjoint(classes):
        unit = "days" if "Date" in classes else [*_words(column, "units"), "secs"][0]
        gaps = gaps | ~np.isfinite(values)
        micro = np.round(np.where(gaps, 0, values) * 1e6 * _SECONDS[unit]).astype(np.int64)
        instant = pa.timestamp("us", "UTC" if "POSIXct" in classes and _words(column, "tzone") != ["UTC"] else None)
        return pa.array(micro, mask=gaps).cast(pa.duration("us") if "difftime" in classes else instant)
    if values.dtype.kind == "f":
        values = np.where(np.isnan(values), np.nan, values)  # R's NA is a signalling NaN, of which NumPy warns
    return pa.array(values, mask=gaps)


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
