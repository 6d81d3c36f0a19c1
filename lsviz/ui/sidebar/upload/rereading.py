"""Changing the file or how it is read, and keeping the view's columns in step."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from lsviz.data.tables import ReadOptions, Table
from lsviz.errors import InputError
from lsviz.settings.variables import carried_over, columns_of
from lsviz.ui.session import state
from lsviz.ui.session.uploaded import Upload, current_upload, keep_upload

_ROWS = ("header_row", "header_rows", "first_row", "last_row")


def take(upload: Upload | None) -> None:
    """The answers given for one file say nothing of the next. A year and a month open as one date."""
    if not _awaits_its_file():
        file = _read(upload, ReadOptions())
        repairs = [repair for offer in (file.offers if file else ()) for repair in offer.repairs]
        parts = next((repair.changes["join_date"] for repair in repairs if "join_date" in repair.changes), None)
        state.change(reading=ReadOptions(join_date=parts))
    keep_upload(upload)
    _settle_columns(other_rows=True)


def repair(changes: dict[str, Any]) -> None:
    """Add to what is set already. Another sheet has its own rows."""
    rows = dict.fromkeys(_ROWS) if "sheet" in changes else {}
    read_with(state.view().reading.updated(**rows | changes))


def override(option: str, value: Any) -> None:
    """Set one option. A blank leaves it to be detected."""
    changes = dict.fromkeys(_ROWS) if option == "sheet" else {}
    read_with(replace(state.view().reading, **changes, **{option: None if value == "" else value}))


def read_with(options: ReadOptions) -> None:
    """Read the file again. What was set for columns that it then lacks is dropped."""
    view, upload = state.view(), current_upload()
    before = _read(upload, view.reading)
    if _read(upload, options) is None and (plain := _read(upload, options.only_for([]))):
        options = options.only_for(plain.frame.columns)
    state.change(reading=options)
    if before and (after := _read(upload, options)) and view.x and view.y:
        _follow_x(before, after, joined=options.join_date not in (None, view.reading.join_date))
    _settle_columns(other_rows=options.sheet != view.reading.sheet)


def _read(upload: Upload | None, options: ReadOptions) -> Table | None:
    with suppress(InputError):
        return upload.read(options) if upload else None
    return None


def _follow_x(before: Table, after: Table, joined: bool) -> None:
    """A new date becomes x. Knots are dropped if x is in other units than it was."""
    view = state.view()
    both = [name for name in view.x if name in before.frame and name in after.frame]
    if joined and view.y:
        st.session_state["columns met"] = set(after.frame.columns)
        state.show(view.with_columns((after.frame.columns[0],), view.y, same_x=False))
    elif any(_units(before, name) != _units(after, name) for name in both):
        state.show(view.with_data(same_axes=True))


def _units(file: Table, name: str) -> object:
    """Dates and times are in other units as soon as they start elsewhere."""
    column = file.frame[name]
    return column.min() if column.dtype.kind in "mM" else (column.dtype.kind == "O", file.used.decimal)


def _awaits_its_file() -> bool:
    """Whether the view came from a link or a settings file, and has yet to meet a table with its columns."""
    view = state.view()
    return not {*view.x, *([view.y] if view.y else [])} <= st.session_state.get("columns met", set())


def _settle_columns(other_rows: bool) -> None:
    """Put the columns in the view, so that the link names them, and drop what was set for another table."""
    view, file = state.view(), _read(current_upload(), state.view().reading)
    if file is None:
        return
    notes: list[str] = []
    with suppress(InputError):
        if not _awaits_its_file():
            view, notes = carried_over(view, file.frame)
            if other_rows and "columns met" in st.session_state:
                view = view.with_other_rows()
            state.show(view)
        found = columns_of(view, file.frame)
        st.session_state["columns met"] = set(file.frame.columns)
        if not file.questions:
            state.show(replace(view, x=found.x, y=found.y))
    state.notify(*notes)
