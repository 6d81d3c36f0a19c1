"""The table in a JSON file: records, in a list or one on each line, or else columns."""

import json
from collections.abc import Callable, Iterator
from typing import Any

_DEEPEST = 8
_FEWEST_RECORDS = 10  # fewer, with lists of records inside them, are only their wrapping


class _Number(str):
    """A number as it was written."""


def read(data: bytes, check_shape: Callable[[int, int], None], wanted: str | None) -> tuple[dict, str, dict, list[str]]:
    """Each table's length by its path, the path of the wanted one or else the longest, and that table.

    A column is its cells joined by NUL, with which of them are numbers. Those that hold lists are only named.
    """
    tables: dict[str, list[dict]] = {}
    for path, found in _tables(_parse(data.decode())):
        tables.setdefault(".".join(path) or "records", []).extend(found)
    whole = tuple(f"{path}." for path, found in tables.items() if len(found) >= _FEWEST_RECORDS)
    outer = [path for path in tables if not path.startswith(whole)]
    chosen = wanted if wanted in tables else max(outer, key=lambda path: len(tables[path]), default="")
    records = tables.get(chosen, [])
    names = list(dict.fromkeys(name for record in records for name in record))
    check_shape(len(records), len(names))
    columns, nested = {}, []
    for name in names:
        values = [record.get(name) for record in records]
        if list in map(type, values):
            nested.append(name)
        elif any(value is not None for value in values) or not any(other.startswith(f"{name}.") for other in names):
            columns[name] = "\0".join(map(_text, values)), bytes(isinstance(value, _Number) for value in values)
    return {path: len(found) for path, found in tables.items()}, chosen, columns, nested


def _parse(text: str) -> Any:
    decoder = json.JSONDecoder(parse_float=_Number, parse_int=_Number, parse_constant=str)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [decoder.decode(line) for line in text.split("\n") if line.strip()]


def _tables(node: Any, path: tuple[str, ...] = (), depth: int = 0) -> Iterator[tuple[tuple[str, ...], list[dict]]]:
    """The records of each table, however it is wrapped, with the keys that lead to it."""
    if depth > _DEEPEST or not node or not isinstance(node, list | dict):
        return
    if records := [dict(_flat(each)) if dict in map(type, each.values()) else each for each in _records(node)]:
        yield path, records
        if len(node) == 1 and isinstance(node, list):
            yield from _tables(node[0], path or ("records",), depth + 1)
        else:
            yield from _inner_tables(records, path or ("records",), depth)
    else:
        for key, part in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _tables(part, (*path, str(key)), depth + 1)


def _inner_tables(records: list[dict], path: tuple[str, ...], depth: int) -> Iterator[Any]:
    """The lists of records within records. Each row keeps the values of the record that holds it."""
    for record in records:
        for key, part in record.items() if list in map(type, record.values()) else ():
            if isinstance(part, list) and _all(part, dict):
                shared = {name: value for name, value in record.items() if not isinstance(value, list)}
                for inner, rows in _tables(part, (*path, key), depth + 1):
                    yield inner, [shared | row for row in rows]


def _records(node: list | dict) -> list[dict]:
    if isinstance(node, dict):
        if _all([node.get("columns"), node.get("data")], list) and _all(node["columns"], str):
            return [dict(zip(node["columns"], row, strict=True)) for row in node["data"]]
        return _from_columns(list(node), list(node.values()))
    if _all(node, list) and _all(node[0], str | None) and len({*map(len, node)}) == 1:
        is_headed = all(type(cell) is str for cell in node[0])
        names = node[0] if is_headed else [f"column {number + 1}" for number in range(len(node[0]))]
        return [dict(zip(names, row, strict=True)) for row in node[is_headed:]]
    return node if _all(node, dict) else []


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
