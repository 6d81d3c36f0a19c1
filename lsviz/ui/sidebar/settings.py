"""Sharing the view as a link or a file, and loading one."""

from functools import cache
from urllib.parse import urlsplit

import streamlit as st

from lsviz.errors import InputError
from lsviz.paths import ASSETS
from lsviz.settings.stored import from_file, to_file
from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.widgets import text

_THIS_COMPUTER = ("127.0.0.1", "localhost", "::1", "0.0.0.0")


def draw(view: View) -> None:
    section = st.expander("Save and share", key="sharing", on_change="rerun")
    if not section.open:
        return
    with section:
        _copy_link(view)
        st.download_button(
            "Save settings",
            to_file(view),
            "lsviz-settings.json",
            "application/json",
            on_click="ignore",
            icon=":material/download:",
            width="stretch",
        )
        st.file_uploader("Load settings", key="settings file", on_change=_load, max_upload_size=1)


def _copy_link(view: View) -> None:
    html = '<button type="button" aria-live="polite">Copy link</button>'
    st.components.v2.component("lsviz_copy_link", html=html, css=_source("css"), js=_source("js"))(key="copy link")
    carried = "the settings, and asks for the file" if view.source == "upload" else "this whole view"
    text.caption(f"The link carries {carried}.")
    if (host := urlsplit(st.context.url or "").hostname) in _THIS_COMPUTER:
        text.notes([f"An address at {host} opens only on this computer. To share with others, send the settings file."])


@cache
def _source(kind: str) -> str:
    return (ASSETS / "link" / f"copy.{kind}").read_text(encoding="utf-8")


def _load() -> None:
    if file := st.session_state["settings file"]:
        try:
            view, notices = from_file(file.getvalue(), state.view().address)
        except InputError as error:
            view, notices = state.view(), [str(error)]
        state.show(view)
        st.session_state["page to open"] = view.address
        state.notify(*notices)
