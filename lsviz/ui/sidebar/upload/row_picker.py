"""The file's raw rows, where a click sets the header and the first and last rows of data."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from lsviz.data.tables import ReadOptions, Repair, Table, raw_rows
from lsviz.errors import InputError
from lsviz.paths import ASSETS
from lsviz.ui.session import echoes, state
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.sidebar.upload.rereading import read_with

_TARGETS = {"header_row": "Header", "first_row": "First row", "last_row": "Last row"}
_ACTIONS = {"header_row": "the header", "first_row": "the first row of data", "last_row": "the last row of data"}
_AT_THE_TOP, _AROUND, _LONGEST = 200, 30, 300
_PAGE = '<div class="rows" role="group" aria-label="The file\'s rows"></div>'
_SOURCES = {kind: (ASSETS / "lines" / f"picker.{kind}").read_text(encoding="utf-8") for kind in ("css", "js")}


def shown_rows(upload: Upload, file: Table | None, repairs: Sequence[Repair]) -> list[dict[str, Any]]:
    """The top and the end of the file, and the rows around each place where its table starts, ends or fails."""
    reading = state.view().reading
    refused = next((repair.changes["last_row"] + 1 for repair in repairs if "last_row" in repair.changes), None)
    first, last = (int(file.rows[0]), int(file.rows[-1])) if file else (reading.first_row, reading.last_row)
    used = file.used if file else reading
    header = range(used.header_row, used.header_row + (used.header_rows or 1)) if used.header_row else range(0)
    tags = dict([(last, "last"), (first, "first"), *((row, "header") for row in header), (refused, "refused")])
    places = tuple(sorted(number for number in tags if number))
    splitting = replace(reading, **dict.fromkeys(_TARGETS))
    lines = upload.memo.get(("raw rows", splitting, places), partial(_lines, upload.content, splitting, places))
    is_read = np.isin(list(lines), file.rows) if file else np.ones(len(lines), bool)
    return [
        {"number": n, "text": line, "tag": tags.get(n, ""), "role": tags.get(n, "data" if read else "unused")}
        for (n, line), read in zip(lines.items(), is_read, strict=True)
    ]


def picker(rows: list[dict[str, Any]]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label, key = "Click a row to make it the", "click sets"
        target = st.segmented_control(
            label, list(_TARGETS), default="header_row", required=True, format_func=_TARGETS.__getitem__, key=key
        )
        st.button("There is no header", on_click=_set, args=("header_row", 0), type="tertiary")
    component = st.components.v2.component("lsviz_row_picker", html=_PAGE, css=_SOURCES["css"], js=_SOURCES["js"])
    component(key="raw rows", data={"rows": rows, "action": _ACTIONS[target]}, on_row_change=_clicked)


def _lines(content: bytes, reading: ReadOptions, places: tuple[int, ...]) -> dict[int, str]:
    near = {*range(_AT_THE_TOP + 1), *(place + step for place in places for step in range(-_AROUND, _AROUND))}
    lines, last = {}, deque[tuple[int, str]](maxlen=_AROUND)
    with suppress(InputError):
        for number, line in enumerate(raw_rows(content, reading), 1):
            last.append((number, line))
            if number in near:
                lines[number] = line
    return {number: line[:_LONGEST].replace("\n", " ↵ ") for number, line in sorted((lines | dict(last)).items())}


def _clicked() -> None:
    if isinstance(number := st.session_state["raw rows"].get("row"), int) and number > 0:
        echoes.account_for_request()
        _set(st.session_state["click sets"], number)


def _set(option: str, number: int) -> None:
    """A row that was set before, and now lies on the wrong side of this one, is detected again."""
    reading, order = state.view().reading, list(_TARGETS)
    changes: dict[str, Any] = {option: number}
    for other in order:
        if other != option and (row := getattr(reading, other)):
            gap = row - number if order.index(other) > order.index(option) else number - row
            if gap < ("header_row" in (option, other)):
                changes[other] = None
    if "header_row" in changes:
        changes["header_rows"] = None
    st.session_state["repair"] = "Rows"
    read_with(replace(reading, **changes))
