"""Short lessons, each with a button that opens the right page with the right settings."""

import streamlit as st

from lsviz.ui import controls
from lsviz.ui.teaching import lesson_view
from lsviz.ui.teaching.common import pair
from lsviz.ui.teaching.lessons import lessons

titles = {name: f"{number} · {lesson.title}" for number, (name, lesson) in enumerate(lessons().items(), 1)}
name = controls.pick("lesson", "Lesson", titles, st.pills, label_visibility="collapsed")
lesson = lessons()[name]

left, right = pair()
with left:
    st.subheader(lesson.title, anchor=False)
    st.markdown(lesson.text)
    for stop in lesson.stops:
        lesson_view.button(name, stop)
with right:
    lesson_view.picture(name, lesson)
    lesson_view.question(name, lesson)
