"""The pages: each script in pages/ named like ``5_Coverage_lab.py``."""

from typing import Any

import streamlit as st

from lsviz.paths import ROOT
from lsviz.settings.view import View
from lsviz.ui.session import state

# Streamlit adds to the browser's history at each change of the link. Back should leave the page, not replay a drag.
_ONE_ENTRY_A_PAGE = """
history.pushState = function (state, title, url) {
  const samePage = new URL(url, location.href).pathname === location.pathname;
  History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, url);
};
"""


def pages() -> dict[str, Any]:
    """The pages by their address, such as 'coverage-lab'."""
    found: dict[str, Any] = {}
    for path in sorted((ROOT / "pages").glob("[0-9]*_*.py")):
        title = path.stem.split("_", 1)[1].replace("_", " ")
        address = title.lower().replace(" ", "-")
        found[address] = st.Page(path, title=title, url_path=address, default=not found)
    return found


def current_page() -> Any:
    st.html(f"<script>{_ONE_ENTRY_A_PAGE}</script>", unsafe_allow_javascript=True)
    return st.navigation(list(pages().values()), position="top")


def open_page(address: str, view: View) -> None:
    """Go to a page with these settings."""
    state.show(view)
    st.switch_page(pages()[address])
