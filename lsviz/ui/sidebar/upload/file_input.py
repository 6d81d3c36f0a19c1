"""In the sidebar: the uploader, pasted cells and the choice of sheet."""

from functools import partial

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from lsviz.data.tables import ReadOptions
from lsviz.errors import InputError
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload, empty_uploader, keep_upload, uploader_key
from lsviz.ui.sidebar.upload.rereading import override, take
from lsviz.ui.widgets import controls, text


def uploader(session: Session) -> None:
    st.container(key="file").file_uploader(
        "File", key=uploader_key(), on_change=_uploaded, label_visibility="collapsed"
    )
    if session.upload is None:
        text.caption("CSV or other text, Excel, Stata, SPSS, SAS, R, Parquet or JSON. It may be zipped.")
    elif not st.session_state.get(uploader_key()):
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
        shown = sheet if sheet in sheets else None
        controls.choose(st.selectbox, "Sheet or table", "sheet", sheets, shown, partial(override, "sheet"))


def _uploaded() -> None:
    file = st.session_state.get(uploader_key())
    take(Upload(file.name, file.getvalue()) if isinstance(file, UploadedFile) else None)


def _pasted() -> None:
    """Cells that can't be read don't replace the file."""
    cells = Upload("pasted-cells.tsv", st.session_state["pasted"].encode())
    try:
        cells.read(ReadOptions())
    except InputError as error:
        state.notify(str(error))
        return
    empty_uploader()
    take(cells)
