"""The pages: each script in pages/ named like ``5_Coverage_lab.py``."""

from typing import Any

import streamlit as st

from lsviz.paths import ROOT
from lsviz.ui import state
from lsviz.views.view import View


def pages() -> dict[str, Any]:
    """The pages by their address, such as 'coverage-lab'."""
    found: dict[str, Any] = {}
    for path in sorted((ROOT / "pages").glob("[0-9]*_*.py")):
        title = path.stem.split("_", 1)[1].replace("_", " ")
        address = title.lower().replace(" ", "-")
        found[address] = st.Page(path, title=title, url_path=address, default=not found)
    return found


def current_page() -> Any:
    page = st.navigation(list(pages().values()), position="top")
    st.session_state["address"] = page.url_path
    return page


def open_page(address: str, view: View) -> None:
    """Go to a page with these settings."""
    state.show(view)
    st.switch_page(pages()[address])
