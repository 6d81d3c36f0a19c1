"""The visitor's one ``View``, which every control reads and writes, and its copy in the URL."""

from dataclasses import replace
from typing import Any

import streamlit as st

from lsviz.errors import InputError
from lsviz.settings.stored import from_link, to_link
from lsviz.settings.view import NO_COLUMNS, View


def view() -> View:
    return st.session_state["view"]


def show(new: View) -> None:
    old = st.session_state.get("view", new)
    if old.source != new.source:
        st.session_state.setdefault("views left", {})[old.source] = old
    st.session_state["view"] = new


def switch_source(source: str) -> None:
    """Each source gets its own columns and knots back when the visitor returns to it."""
    fresh = view().with_data(source=source, **NO_COLUMNS)
    left = st.session_state.get("views left", {}).get(source)
    show(fresh.with_data_of(left) if left else fresh)


def change(**changes: Any) -> None:
    show(replace(view(), **changes))


def change_options(**changes: Any) -> None:
    try:
        show(view().with_options(**changes))
    except InputError as error:
        notify(str(error))


def notify(*notices: str) -> None:
    """Show these at the top of the page until the next change."""
    st.session_state.setdefault("notices", []).extend(notices)


def take_notices() -> list[str]:
    return st.session_state.pop("notices", [])


def read_link() -> None:
    """On a first visit, start from the URL."""
    if "view" not in st.session_state:
        linked, notices = from_link(st.query_params.to_dict())
        show(linked)
        notify(*notices)


def write_link() -> None:
    parameters = to_link(view())
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)
