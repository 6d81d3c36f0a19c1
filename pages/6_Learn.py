"""Short lessons in steps, each beside the controls and the chart that it talks about."""

import streamlit as st

from lsviz.ui.teaching.common import style
from lsviz.ui.teaching.learn import exhibit, lesson
from lsviz.ui.teaching.learn.place import Place

place = Place.current()
style()
lesson.contents(place)
with st.container(key="lesson"):
    with st.container(gap="xsmall"):
        lesson.steps(place)
        lesson.buttons(place)
    with st.container(gap="xsmall"):
        exhibit.draw(place)
    with st.container(gap="xsmall"):
        lesson.ending(place)
