"""The table in a JSON file: records, in a list or one on each line, or else columns."""

import json
from collections.abc import Callable, Iterator
from typing import Any

_DEEPEST = 4


class _Number(str):
    """A number as it was written."""


def read(data: bytes, check_shape: Callable[[int, int], None]) -> tuple[dict[str, tuple[str, bytes]], list[str]]:
    """Each column's cells joined by NUL, with which of them are numbers, and the names of those that hold lists."""
    records = [dict(_flat(record)) for record in max(_tables(_parse(data.decode())), key=len, default=[])]
    names = list(dict.fromkeys(name for record in records for name in record))
    check_shape(len(records), len(names))
    columns, nested = {}, []
    for name in names:
        values = [record.get(name) for record in records]
        if any(isinstance(value, list) for value in values):
            nested.append(name)
        elif any(value is not None for value in values) or not any(other.startswith(f"{name}.") for other in names):
            columns[name] = "\0".join(map(_text, values)), bytes(isinstance(value, _Number) for value in values)
    return columns, nested


def _parse(text: str) -> Any:
    decoder = json.JSONDecoder(parse_float=_Number, parse_int=_Number, parse_constant=str)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [decoder.decode(line) for line in text.split("\n") if line.strip()]


def _tables(node: Any, depth: int = 0) -> Iterator[list[dict]]:
    """The records of each table, however it is wrapped."""
    if depth > _DEEPEST or not node or not isinstance(node, list | dict):
        return
    if isinstance(node, list) and _all(node, dict):
        yield node
        if len(node) == 1:
            yield from _tables(node[0], depth + 1)
    elif isinstance(node, list) and _all(node, list) and _all(node[0], str | None) and len({*map(len, node)}) == 1:
        is_headed = all(type(cell) is str for cell in node[0])
        names = node[0] if is_headed else [f"column {number + 1}" for number in range(len(node[0]))]
        yield [dict(zip(names, row, strict=True)) for row in node[is_headed:]]
    elif isinstance(node, dict) and _all([node.get("columns"), node.get("data")], list) and _all(node["columns"], str):
        yield [dict(zip(node["columns"], row, strict=True)) for row in node["data"]]
    elif isinstance(node, dict) and (records := _from_columns(list(node), list(node.values()))):
        yield records
    else:
        for part in node.values() if isinstance(node, dict) else node:
            yield from _tables(part, depth + 1)


def _from_columns(names: list[str], columns: list[Any]) -> list[dict]:
    """Lists of one length, or objects with the same keys, as pandas writes. The more numerous keys are the rows."""
    if len(columns) < 2 or not (_all(columns, list) or _all(columns, dict)) or len({*map(len, columns)}) > 1:
        return []
    if _all(columns, dict):
        if any(column.keys() != columns[0].keys() for column in columns):
            return []
        if len(columns) > len(columns[0]) and not all(key.isdigit() for key in columns[0]):
            return [{"key": name, **record} for name, record in zip(names, columns, strict=True)]
        keys = list(columns[0])
        names, columns = [*names], [[column[key] for key in keys] for column in columns]
        if keys != [str(number) for number in range(len(keys))]:
            names, columns = ["key", *names], [keys, *columns]
    if not all(_all(column, str | bool | None) for column in columns):
        return []
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _all(values: list[Any], kind: Any) -> bool:
    return all(isinstance(value, kind) for value in values)


def _flat(record: dict, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else value.replace("\0", "").encode(errors="replace").decode()
