"""A lesson's words: the list of lessons, the steps so far, Back and Next, the question and the trips."""

import streamlit as st

from lsviz.ui.session import state
from lsviz.ui.teaching.learn import trip
from lsviz.ui.teaching.learn.lessons import lessons
from lsviz.ui.teaching.learn.place import Place
from lsviz.ui.widgets import controls, navigation, text


def contents(place: Place) -> None:
    names = {name: f"{number} · {lesson.name}" for number, (name, lesson) in enumerate(lessons().items(), 1)}
    controls.choose(
        st.pills,
        "Lesson",
        "page.lesson",
        names,
        place.name,
        lambda name: Place(name).go(),
        label_visibility="collapsed",
    )


def steps(place: Place) -> None:
    """The steps so far stay on the page, with the latest marked."""
    st.header(place.lesson.title, anchor=False)
    with st.container(key="steps", gap="xsmall"):
        for number, step in enumerate(place.lesson.steps[: place.number], 1):
            with st.container(key=f"step-{'now' if number == place.number else 'done'}-{number}"):
                st.markdown(step.text)


def buttons(place: Place) -> None:
    before, after = place.neighbour(-1), place.neighbour(1)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Back", key="back", on_click=(before or place).go, disabled=before is None)
        if after:
            label = "Next" if after.name == place.name else f"Next: {after.lesson.name}"
            st.button(label, key="next", on_click=after.go, type="primary")
        elif st.button("Go to Explore", key="explore", type="primary"):
            navigation.open_page("explore", state.view())
        text.caption(f"Step {place.number} of {len(place.lesson.steps)}")


def ending(place: Place) -> None:
    """After the last step: a question, and trips to other pages."""
    if place.number < len(place.lesson.steps):
        return
    st.markdown(f"**Question.** {place.lesson.question}")
    with st.expander("Show the answer", key=f"answer-{place.name}"):
        st.markdown(place.lesson.answer)
    for position, stop in enumerate(place.lesson.stops):
        if st.button(stop.label, type="tertiary", icon=":material/arrow_forward:"):
            trip.start(place.name, position)
