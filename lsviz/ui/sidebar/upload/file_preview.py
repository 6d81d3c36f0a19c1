"""Below the page: the table as it was read, and every way to repair the reading."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from lsviz.data.tables import ReadingError, ReadOptions, Repair, Table, usable_columns
from lsviz.data.tables.cells import clock
from lsviz.data.tables.read_options import BOUNDS, TYPES
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.sidebar.upload.prompts import buttons, choices_made
from lsviz.ui.sidebar.upload.rereading import override, read_with
from lsviz.ui.sidebar.upload.row_picker import picker, shown_rows
from lsviz.ui.widgets import controls, text

_WIDTH = 170
_ROWS_SHOWN, _COLUMNS_SHOWN = 50, 100
_NO_CODES = "none"
_CODES_TIP = f"Values that stand for no value, with commas between them. Type {_NO_CODES} if all the numbers are real."
_ENCODINGS = {
    **{"utf-8": "UTF-8", "utf-16": "UTF-16", "cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic"},
    **{"cp1253": "Greek", "cp1254": "Turkish", "cp932": "Japanese", "gb18030": "Chinese", "cp949": "Korean"},
}


def preview(session: Session) -> None:
    if session.view.source != "upload" or session.upload is None:
        return
    file, reading = session.readable_file, session.view.reading
    parts = {"Rows": _rows, "Values": _values, "One column": _one_column, "Years and dates": _time, "Text": _text}
    repairs = _ways_out(session.upload, reading)
    if repairs:
        with st.container(horizontal=True):
            buttons(repairs, "refusal")
    with st.expander("Your file, and how it was read", expanded=True):
        if file:
            text.caption(f"{session.upload.name}: {file.description}")
            choices_made(session, file)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            part = st.pills("Not right? Change how it is read", list(parts), key="repair")
            if reading != ReadOptions():
                st.button("Undo all changes", on_click=read_with, args=(ReadOptions(),), type="tertiary")
        if part:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                parts[part](reading, file)
        if (part == "Rows" or _looks_wrong(file)) and (rows := shown_rows(session.upload, file, repairs)):
            picker(rows)
        if file:
            _table(file)


def _ways_out(upload: Upload, reading: ReadOptions) -> tuple[Repair, ...]:
    try:
        upload.read(reading)
    except ReadingError as refusal:
        return refusal.repairs
    return ()


def _looks_wrong(file: Table | None) -> bool:
    if file is None or any(note.doubt and not note.columns for note in file.notes):
        return True
    return not file.questions and len(usable_columns(file.frame.iloc[:_ROWS_SHOWN])) < 2


def _table(file: Table) -> None:
    """Numbered by the file's own rows."""
    shown = file.frame.iloc[:_ROWS_SHOWN, :_COLUMNS_SHOWN].set_axis(file.rows[:_ROWS_SHOWN])
    for name, column in shown.items():
        if column.dtype.kind == "m":
            shown[name] = column.map(clock, na_action="ignore")
        elif column.dtype.kind == "M" and (column.dropna() == column.dropna().dt.normalize()).all():
            shown[name] = column.dt.date
        elif isinstance(column.dtype, pd.CategoricalDtype):
            shown[name] = column.map(lambda label: f"{label} = {float(label):.15g}", na_action="ignore").astype("str")
    st.dataframe(shown, height=215, placeholder="missing")


def _rows(reading: ReadOptions, file: Table | None) -> None:
    found = file.used if file else reading
    has_layout = file is None or found.header_row is not None
    first, last = (int(file.rows[0]), int(file.rows[-1])) if file else (None, None)
    if has_layout:
        _number("header_row", "Header row", found.header_row, 0, help="0 if there is no header.")
        tip = "How many rows, from the header row down, are joined into the names."
        _number("header_rows", "Rows in the header", found.header_rows or 1, 1, max_value=20, help=tip)
    _number("first_row", "First row of data", first, 1)
    _number("last_row", "Last row of data", last, 1)
    if has_layout:
        _words("comment", "Comment mark", reading.comment or "", lambda mark: override("comment", mark.strip()))
        is_text = file is None or found.delimiter is not None
        _switch(*(("skip_uneven", "Leave out uneven rows") if is_text else ("skip_hidden", "Leave out hidden rows")))


def _values(reading: ReadOptions, file: Table | None) -> None:
    by_column = [entry for entry in reading.missing or () if isinstance(entry, tuple)]
    codes = [entry for entry in reading.missing or () if not isinstance(entry, tuple)]

    def set_codes(typed: str) -> None:
        override("missing", [] if typed.strip() == _NO_CODES else ([*_parsed(typed), *by_column] or None))

    shown = _NO_CODES if reading.missing == () else ", ".join(map(str, codes))
    _words("missing", "Missing codes", shown, set_codes, help=f"For the whole file. {_CODES_TIP}")
    _choice("dash", "A dash means", {"missing": "Missing", "zero": "Zero"})
    _choice("bounded", "A cell like <1 means", BOUNDS, unset="Ask")
    _choice("decimal", "Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"})


def _one_column(reading: ReadOptions, file: Table | None) -> None:
    if file is None:
        text.caption("The file has to be read before its columns can be set.")
        return
    names = list(file.frame.columns[1:] if reading.join_date else file.frame.columns)
    y = state.view().y
    name = st.selectbox("Column", names, names.index(y) if y in names else 0, key="repaired column", width=240)
    entries = [entry for entry in reading.missing or () if isinstance(entry, tuple) and entry[0] == name]
    others = [entry for entry in reading.missing or () if entry not in entries]

    def set_type(kind: str) -> None:
        override("types", {column: k for column, k in (dict(reading.types or ()) | {name: kind}).items() if k})

    def set_codes(typed: str) -> None:
        own = [(name, [] if typed.strip() == _NO_CODES else _parsed(typed))] if typed.strip() else []
        override("missing", [*others, *own] or None)

    kind = reading.type_of(name) or ""
    tip = "Numbers gives the stored codes of a labelled scale, and times as seconds."
    controls.choose(st.selectbox, "Type", "types", {"": "Detect"} | TYPES, kind, set_type, width=220, help=tip)
    shown = ", ".join(str(code) for _, codes in entries for code in codes) or (_NO_CODES if entries else "")
    _words("column codes", "Its missing codes", shown, set_codes, help=_CODES_TIP)


def _time(reading: ReadOptions, file: Table | None) -> None:
    _choice("date_order", "Dates", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"})
    tip = "With 1950, the year 49 is 2049 and the year 50 is 1950."
    _number("century", "Two-digit years from", None, 1000, max_value=2900, help=tip)
    frequencies = {"year": "Years", "quarter": "Quarters", "month": "Months"}
    _choice("frequency", "Periods to keep", frequencies, unset="All", help="Where one column mixes them.")
    if file:
        names = list(file.frame.columns[1:] if reading.join_date else file.frame.columns)
        # A date takes two columns, so the first is held here until the second is picked.
        parts = list(reading.join_date or [name for name in st.session_state.get("date parts", []) if name in names])
        settings = {"options": names, "max_selections": 3, "select_all": False, "placeholder": "Year, month, day"}
        controls.bound(st.multiselect, "Join into a date", "join_date", parts, _join, width=260, **settings)
    _switch("years_to_rows", "Years or months into rows")


def _text(reading: ReadOptions, file: Table | None) -> None:
    def set_widths(typed: str) -> None:
        override("widths", [int(w) if w.isdecimal() else w for w in typed.replace(",", " ").split()] or None)

    _choice("delimiter", "Columns split by", {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Spaces", "|": "Bar"})
    tip = "Each column's number of characters, as in 4, 6, 6."
    _words("widths", "Fixed widths", ", ".join(map(str, reading.widths or ())), set_widths, help=tip)
    _choice("encoding", "Text encoding", _ENCODINGS)


def _switch(option: str, label: str) -> None:
    value = bool(getattr(state.view().reading, option))
    controls.bound(st.toggle, label, option, value, lambda on: override(option, on or None))


def _join(parts: list[str]) -> None:
    st.session_state["date parts"] = parts if len(parts) < 2 else []
    override("join_date", parts if len(parts) > 1 else None)


def _parsed(typed: str) -> list[str]:
    return [code for code in map(str.strip, typed.split(",")) if code]


def _choice(option: str, label: str, choices: Mapping[str, str], unset: str = "Detect", **settings: Any) -> None:
    value = getattr(state.view().reading, option) or ""
    labels = {"": unset, **choices} | ({} if not value or value in choices else {value: value})
    controls.choose(st.selectbox, label, option, labels, value, partial(override, option), width=_WIDTH, **settings)


def _number(option: str, label: str, found: int | None, least: int, **settings: Any) -> None:
    """What was detected stands in the empty box."""
    settings |= {"min_value": least, "step": 1, "width": _WIDTH}
    settings["placeholder"] = "Detect" if found is None else f"Found: {found}"
    value = getattr(state.view().reading, option)
    controls.bound(st.number_input, label, option, value, partial(override, option), **settings)


def _words(key: str, label: str, value: str, changed: Any, **settings: Any) -> None:
    controls.bound(st.text_input, label, key, value, changed, placeholder="Detect", width=_WIDTH, **settings)
