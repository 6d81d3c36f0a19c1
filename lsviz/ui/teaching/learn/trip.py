"""A trip from a lesson to another page. It borrows the app for the lesson's settings, and gives it back as it was."""

from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

import streamlit as st

from lsviz.paths import ASSETS
from lsviz.settings.stored import from_link, to_link
from lsviz.settings.view import FIRST_VISIT
from lsviz.ui.session import state
from lsviz.ui.teaching.learn.lessons import Stop, lessons
from lsviz.ui.widgets import controls, navigation

_OWN = "views before the trip"


def start(lesson: str, position: int) -> None:
    """Open a lesson's stop. The view names the trip and the visitor's own settings, so that a reload keeps both."""
    st.session_state[_OWN] = state.snapshot()
    stop, step = lessons()[lesson].stops[position], dict(state.view().page).get("step")
    view = stop.view.with_page("lesson", lesson).with_page("step", step)
    own = urlencode(to_link(state.view()))
    navigation.open_page(stop.page, view.with_page("trip", str(position + 1)).with_page("own", own))


def end_if_left(learning: bool) -> None:
    """Before each run: the trip ends on the Learn page, and as soon as the visitor turns to data of their own."""
    asked = state.view()
    if _current() and (learning or asked.source != "simulated"):
        _end()
        if not learning:
            own = state.view()
            state.show(replace(asked, simulation=own.simulation, page=own.page).with_inference_of(own))


def banner() -> None:
    """The trip's instruction and the ways back, if one is under way."""
    if not (trip := _current()):
        return
    if state.view().source != "simulated":  # a return to an earlier source arrives late: see ``echoes``
        end_if_left(learning=False)
        st.rerun()
    name, stop = trip
    st.html(ASSETS / "lessons" / "trip.css")
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="trip"):
        st.markdown(f"**{lessons()[name].title}.** {stop.task}", width="stretch")
        if st.button("Back to the lesson", type="primary", icon=":material/arrow_back:"):
            navigation.open_page("learn", state.view())
        st.button("Leave", on_click=_end, type="tertiary", help="Stay on this page, with your own data and settings.")


def _current() -> tuple[str, Stop] | None:
    name = controls.stored("lesson", str, "")
    stops = dict(enumerate(lessons()[name].stops, 1)) if name in lessons() else {}
    stop = stops.get(controls.stored("trip", int, 0))
    return (name, stop) if stop else None


def _end() -> None:
    """After a reload, the link is all that is left of the visitor's own view."""
    place = [item for item in state.view().page if item[0] in ("lesson", "step")]
    link = dict(parse_qsl(controls.stored("own", str, ""), keep_blank_values=True))
    state.restore(st.session_state.pop(_OWN, None) or (from_link(link)[0] if link else FIRST_VISIT, {}))
    for name, value in place:
        state.show(state.view().with_page(name, value))
