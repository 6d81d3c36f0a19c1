"""Saving the view to a file, and loading it."""

import streamlit as st

from lsviz.errors import InputError
from lsviz.settings.stored import from_file, to_file
from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.widgets import text


def draw(view: View) -> None:
    section = st.expander("Save and share", key="sharing", on_change="rerun")
    if not section.open:
        return
    with section:
        st.download_button(
            "Save settings",
            to_file(view),
            "lsviz-settings.json",
            "application/json",
            on_click="ignore",
            icon=":material/download:",
        )
        st.file_uploader("Load settings", key="settings file", on_change=_load, max_upload_size=1)
        carried = "the settings, and asks for the file" if view.source == "upload" else "this whole view"
        text.caption(f"To share, copy the address from the browser. It carries {carried}.")


def _load() -> None:
    if file := st.session_state["settings file"]:
        try:
            view, notices = from_file(file.getvalue())
        except InputError as error:
            view, notices = state.view(), [str(error)]
        state.show(view)
        state.notify(*notices)
