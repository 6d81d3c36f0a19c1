"""The pages: each script in pages/ named like ``5_Coverage_lab.py``."""

from typing import Any

import streamlit as st

from lsviz.paths import ROOT
from lsviz.settings.view import View
from lsviz.ui.session import history, state
from lsviz.ui.widgets import components, frames, manual


def pages() -> dict[str, Any]:
    """The pages by their address, such as 'coverage-lab'."""
    found: dict[str, Any] = {}
    for path in sorted((ROOT / "pages").glob("[0-9]*_*.py")):
        title = path.stem.split("_", 1)[1].replace("_", " ")
        address = title.lower().replace(" ", "-")
        found[address] = st.Page(path, title=title, url_path=address, default=not found)
    return found


def current_page() -> Any:
    """The page to run. It gets its title and its heading here."""
    history.install()
    known = pages()
    page = st.navigation(list(known.values()), position="top")
    wanted = known.get(st.session_state.pop("page to open", ""), page)  # the one that a settings file was saved on
    if wanted.title != page.title:
        st.switch_page(wanted)
    st.set_page_config(page_title=f"{page.title} · lsviz")
    data = {"heading": page.title, "addresses": list(known), "manual": manual.FIRST_PAGE}
    components.mount("page", "page", data, None)
    frames.yield_to_this_run()
    return page


def open_page(address: str, view: View) -> None:
    """Go to a page with these settings."""
    state.show(view)
    st.switch_page(pages()[address])
