"""One lesson: its text and picture, its buttons, and its question."""

import streamlit as st

from lsviz.plots.curve import curve_figure
from lsviz.plots.teaching.close_up import close_up_figure
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.learn.lessons import Lesson, Stop
from lsviz.ui.widgets import navigation, text
from lsviz.ui.widgets.chart import chart


def picture(name: str, lesson: Lesson) -> None:
    own = Session(lesson.picture, None)
    figure = (close_up_figure if lesson.close_up else curve_figure)(own.fit, own.truth)
    chart("lesson", figure, lesson.caption, 400, name)
    text.caption(lesson.caption)


def button(name: str, stop: Stop) -> None:
    """The task goes along to the page, and the Learn page remembers the lesson."""
    with st.container(border=True):
        st.markdown(f"**Try it.** {stop.task}")
        if st.button(stop.label, type="primary", icon=":material/arrow_forward:"):
            state.notify(f"Try it: {stop.task}")
            navigation.open_page(stop.page, stop.view.with_page("lesson", name))


def question(name: str, lesson: Lesson) -> None:
    st.markdown(f"**Question.** {lesson.question}")
    with st.expander("Show the answer", key=f"answer-{name}"):
        st.markdown(lesson.answer)
