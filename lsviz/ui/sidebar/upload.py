"""Getting a file in: the uploader, pasted cells, open questions, and the preview with its overrides."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from lsviz.data.tables import ReadOptions
from lsviz.engine.words import count
from lsviz.errors import InputError
from lsviz.settings.variables import columns_of, missing_columns
from lsviz.settings.view import NO_COLUMNS
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload, current_upload, keep_upload
from lsviz.ui.widgets import controls, text

_DETECT = {"": "Detect"}
_OVERRIDES = {
    "delimiter": ("Columns split by", {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Spaces", "|": "Bar"}),
    "decimal": ("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    "date_order": ("Dates", {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}),
    "encoding": (
        "Text encoding",
        {"utf-8": "UTF-8", "utf-16": "UTF-16", "cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic"}
        | {"cp1253": "Greek", "cp1254": "Turkish", "cp932": "Japanese", "gb18030": "Chinese", "cp949": "Korean"},
    ),
}


def uploader(session: Session) -> None:
    """In the sidebar."""
    tip = "CSV, TSV or other text, gzip, Excel, Parquet or Stata."
    st.container(key="file").file_uploader(
        "File", key=_uploader_key(), on_change=_uploaded, label_visibility="collapsed", help=tip
    )
    if session.upload and not st.session_state.get(_uploader_key()):
        with st.container(horizontal=True, vertical_alignment="center"):
            text.caption(f"Using {session.upload.name}")
            st.button("Remove", on_click=keep_upload, args=(None,), type="tertiary")
    with st.popover("Paste cells", icon=":material/content_paste:", width="stretch"), st.form("paste", border=False):
        st.text_area("Cells copied from a spreadsheet, with their header", key="pasted", height=160)
        st.form_submit_button("Use these cells", on_click=_pasted, type="primary")
    file = session.readable_file
    if session.upload and len(session.upload.sheets) > 1:
        sheets = {sheet: sheet for sheet in session.upload.sheets}
        sheet = file.used.sheet if file else session.view.reading.sheet
        controls.choose(
            st.selectbox, "Sheet", "sheet", sheets, sheet if sheet in sheets else None, partial(_override, "sheet")
        )


def questions(session: Session) -> None:
    """Ask about whatever the file leaves open."""
    for number, question in enumerate(session.open_questions):
        text.notes([question.message])
        key = f"question-{number}-{question.option}"
        labels = dict(question.choices)
        settings: dict[str, Any] = {
            "placeholder": "Choose how to read it",
            "label_visibility": "collapsed",
            "width": 420,
        }
        controls.choose(
            st.selectbox,
            "How to read it",
            key,
            labels,
            None,
            partial(_override, question.option),
            **settings,
        )


def preview(session: Session) -> None:
    """Below the page: the first rows, how they were read, and the overrides."""
    if session.view.source != "upload" or session.upload is None:
        return
    file, reading = session.readable_file, session.view.reading
    with st.expander("Your file, and how it was read", expanded=True):
        if file:
            text.caption(f"{session.upload.name}: {count(len(file.frame), 'row')}. {file.description}")
            st.dataframe(file.frame.iloc[:50, :100], height=215, hide_index=True)
        with st.container(horizontal=True):
            for option, (label, choices) in _OVERRIDES.items():
                value = getattr(reading, option) or ""
                labels = {value: value} | _DETECT | choices
                controls.choose(st.selectbox, label, option, labels, value, partial(_override, option), width=170)
            settings = {
                "min_value": 0,
                "step": 1,
                "placeholder": "Detect",
                "help": "0 if there is no header.",
                "width": 170,
            }
            controls.bound(
                st.number_input,
                "Header row",
                "header_row",
                reading.header_row,
                partial(_override, "header_row"),
                **settings,
            )


def _uploader_key() -> str:
    """A new key empties the uploader."""
    return f"uploader-{st.session_state.get('pastes', 0)}"


def _override(option: str, value: Any) -> None:
    state.change(reading=replace(state.view().reading, **{option: None if value == "" else value}))
    _settle_columns(other_rows=option == "sheet")


def _uploaded() -> None:
    file = st.session_state.get(_uploader_key())
    _take(Upload(file.name, file.getvalue()) if file else None)


def _pasted() -> None:
    """Cells that can't be read don't replace the file."""
    cells = Upload("pasted-cells.tsv", st.session_state["pasted"].encode())
    try:
        cells.read(ReadOptions())
    except InputError as error:
        state.notify(str(error))
        return
    st.session_state["pastes"] = st.session_state.get("pastes", 0) + 1
    _take(cells)


def _take(upload: Upload | None) -> None:
    """The answers given for one file say nothing of the next."""
    if not _awaits_its_file():
        state.change(reading=ReadOptions())
    keep_upload(upload)
    _settle_columns(other_rows=True)


def _awaits_its_file() -> bool:
    """Whether the view came from a link or a settings file, and has yet to meet a table with its columns."""
    view = state.view()
    return not {*view.x, *([view.y] if view.y else [])} <= st.session_state.get("columns met", set())


def _settle_columns(other_rows: bool) -> None:
    """Put the columns in the view, so that the link names them, and drop what was set for another table."""
    view, upload = state.view(), current_upload()
    if upload is None:
        return
    with suppress(InputError):
        file = upload.read(view.reading)
        if not _awaits_its_file():
            if missing_columns(view, file.frame):
                view = view.with_data(**NO_COLUMNS)
            elif other_rows and "columns met" in st.session_state:
                view = replace(view, weights=(), options=replace(view.options, support=None))
            state.show(view)
        found = columns_of(view, file.frame)
        st.session_state["columns met"] = set(file.frame.columns)
        if not file.questions:
            state.show(replace(view, x=found.x, y=found.y))
