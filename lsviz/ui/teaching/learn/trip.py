"""A trip from a lesson to another page. It borrows the app for the lesson's settings, and gives it back as it was."""

import streamlit as st

from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.teaching.learn.lessons import Stop, lessons
from lsviz.ui.widgets import controls, navigation

_OWN, _BORROWED = "view before the trip", "view on the trip"


def start(lesson: str, position: int) -> None:
    """Open a lesson's stop. The view names the trip, so that a reload or a link keeps the instruction."""
    st.session_state[_OWN] = state.view()
    stop = lessons()[lesson].stops[position]
    navigation.open_page(stop.page, stop.view.with_page("lesson", lesson).with_page("trip", str(position + 1)))


def end_if_left(learning: bool) -> None:
    """Before each run: the trip ends on the Learn page, and as soon as the visitor turns to data of their own."""
    view = state.view()
    if not _current():
        return
    if learning:
        _end()
    elif view.source != "simulated":
        _end()
        _open_own_data(view)
    else:
        st.session_state[_BORROWED] = view


def banner() -> None:
    """The trip's instruction and the ways back, if one is under way."""
    if not (trip := _current()):
        return
    name, stop = trip
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="trip"):
        st.markdown(f"**{lessons()[name].title}.** {stop.task}", width="stretch")
        if st.button("Back to the lesson", type="primary", icon=":material/arrow_back:"):
            navigation.open_page("learn", state.view())
        st.button("Leave the lesson", on_click=_end, help="Stay on this page, with your own data and settings.")


def _current() -> tuple[str, Stop] | None:
    name = controls.stored("lesson", str, "")
    stops = dict(enumerate(lessons()[name].stops, 1)) if name in lessons() else {}
    stop = stops.get(controls.stored("trip", int, 0))
    return (name, stop) if stop else None


def _end() -> None:
    lesson = controls.stored("lesson", str, "")
    state.show(st.session_state.pop(_OWN, View()).with_page("lesson", lesson))


def _open_own_data(asked: View) -> None:
    """``asked`` is the lesson's view with its data changed, unless a settings file replaced it whole."""
    borrowed = st.session_state.pop(_BORROWED, None)
    if borrowed is None or asked.with_data().options != borrowed.with_data().options:
        state.show(asked.with_page("trip", None))
    elif asked.source != state.view().source:
        state.switch_source(asked.source)
