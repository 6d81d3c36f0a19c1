"""Short lessons, each with a button that opens the right page with the right settings."""

import streamlit as st

from lsviz.ui.teaching.common import pair
from lsviz.ui.teaching.learn.lesson import button, picture, question
from lsviz.ui.teaching.learn.lessons import lessons
from lsviz.ui.widgets import controls

titles = {name: f"{number} · {lesson.title}" for number, (name, lesson) in enumerate(lessons().items(), 1)}
name = controls.pick("lesson", "Lesson", titles, st.pills, label_visibility="collapsed")
lesson = lessons()[name]

left, right = pair()
with left:
    st.subheader(lesson.title, anchor=False)
    st.markdown(lesson.text)
    for stop in lesson.stops:
        button(name, stop)
with right:
    picture(name, lesson)
    question(name, lesson)
