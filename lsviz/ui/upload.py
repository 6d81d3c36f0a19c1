"""Getting a file in: the uploader, pasted cells, open questions, and the preview with its overrides."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from lsviz.data.tables import ReadOptions, Table
from lsviz.engine.words import count
from lsviz.errors import InputError
from lsviz.ui import controls, state, text
from lsviz.ui.session import Session
from lsviz.ui.uploaded import Upload, current_upload, keep_upload
from lsviz.views.columns import columns_of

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
    st.file_uploader(
        "File",
        key="file",
        on_change=_uploaded,
        label_visibility="collapsed",
        help="CSV, TSV or other text, gzip, Excel, Parquet or Stata.",
    )
    with st.popover("Paste cells", icon=":material/content_paste:", width="stretch"), st.form("paste", border=False):
        st.text_area("Cells copied from a spreadsheet, with their header", key="pasted", height=160)
        st.form_submit_button("Use these cells", on_click=_pasted, type="primary")
    if session.upload and not st.session_state.get("file"):
        text.caption(f"Using {session.upload.name}")
    if (file := _file(session)) and len(file.sheets) > 1:
        sheets = {sheet: sheet for sheet in file.sheets}
        controls.choose(st.selectbox, "Sheet", "sheet", sheets, file.used.sheet, partial(_override, "sheet"))


def questions(session: Session) -> None:
    """Ask about whatever the file leaves open."""
    for number, question in enumerate(file.questions if (file := _file(session)) else ()):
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
            index=None,
            **settings,
        )


def preview(session: Session) -> None:
    """Below the page: the first rows, how they were read, and the overrides."""
    if session.view.source != "upload" or session.upload is None:
        return
    file, reading = _file(session), session.view.reading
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
            header = partial(st.number_input, value=None)
            controls.bound(
                header, "Header row", "header_row", reading.header_row, partial(_override, "header_row"), **settings
            )


def _file(session: Session) -> Table | None:
    with suppress(InputError):
        return session.file if session.view.source == "upload" else None
    return None


def _override(option: str, value: Any) -> None:
    state.change(reading=replace(state.view().reading, **{option: None if value == "" else value}))
    _settle_columns()


def _uploaded() -> None:
    file = st.session_state["file"]
    _take(Upload(file.name, file.getvalue()) if file else None)


def _pasted() -> None:
    _take(Upload("pasted-cells.tsv", st.session_state["pasted"].encode()))


def _take(upload: Upload | None) -> None:
    """The answers given for one file say nothing of the next. Those that came with a link are for the first."""
    if current_upload() is not None:
        state.change(reading=ReadOptions())
    keep_upload(upload)
    _settle_columns()


def _settle_columns() -> None:
    """If the file lacks the columns that were picked, start afresh with plausible ones."""
    view, upload = state.view(), current_upload()
    with suppress(InputError):
        if upload and not (file := upload.read(view.reading)).questions:
            found = columns_of(view, file.frame)
            if view.x and (found.x, found.y) != (view.x, view.y):
                state.notify(
                    f"This table doesn't have the columns picked before, so it shows {found.y} against {found.x[0]}."
                )
                view = view.with_data(log_x=False, log_y=False, weights=())
            state.show(replace(view, x=found.x, y=found.y))
