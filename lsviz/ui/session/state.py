"""The visitor's one ``View``, which every control reads and writes, and its copy in the URL."""

from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.settings.clashes import NAMES, against
from lsviz.settings.stored import from_link, to_link
from lsviz.settings.view import FIRST_VISIT, View


def view() -> View:
    return st.session_state["view"]


def show(new: View) -> None:
    old = st.session_state.get("view", new)
    if old.source != new.source:
        st.session_state.setdefault("views left", {})[old.source] = old
    st.session_state["view"] = new


def switch_source(source: str) -> None:
    """Each source gets its own columns and fit back when the visitor returns to it."""
    now = view()
    if left := st.session_state.get("views left", {}).get(source):
        show(replace(left, page=now.with_data().page).with_inference_of(now))
    else:
        show(now.with_source(source))


def snapshot() -> tuple[View, dict[str, View]]:
    """The view, and what each other source would return to."""
    return view(), dict(st.session_state.get("views left", {}))


def restore(saved: tuple[View, dict[str, View]]) -> None:
    """Go back to a ``snapshot``, and forget the views shown since."""
    st.session_state["view"], st.session_state["views left"] = saved[0], dict(saved[1])


def change(**changes: Any) -> None:
    show(replace(view(), **changes))


def choose(new: View) -> None:
    """Show a choice, and say what it displaced."""
    old = view()
    added = new.features - old.features
    lost = {other for feature in added for other in against(feature)} & old.features - new.features
    if names := [name for feature, name in NAMES.items() if feature in lost]:
        notify(f"That choice doesn't go with {listing(names)}, which it turned off. The browser's Back undoes it.")
    show(new)


def change_options(**changes: Any) -> None:
    try:
        choose(view().with_options(**changes))
    except InputError as error:
        notify(str(error))


def notify(*notices: str) -> None:
    """Show these at the top of the page until the next change."""
    st.session_state.setdefault("notices", []).extend(notices)


def take_notices() -> list[str]:
    return st.session_state.pop("notices", [])


def read_link() -> None:
    """Take the view from the URL on a first visit, and after Back or Forward. At other times the URL may lag behind."""
    if "view" not in st.session_state or getattr(get_script_run_ctx(), "is_history_navigation", False):
        parameters = st.query_params.to_dict()
        linked, notices = from_link(parameters) if parameters else (FIRST_VISIT, [])
        show(linked)
        notify(*notices)


def write_link() -> None:
    parameters = to_link(view())
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)
