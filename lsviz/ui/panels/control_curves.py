"""A small chart for each curved control: y along it, adjusted for x and the other controls."""

from itertools import cycle

import streamlit as st

from lsviz.errors import InputError
from lsviz.plots.curve import curve_figure
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import progress, text
from lsviz.ui.widgets.chart import chart

_ACROSS = 3


def draw(session: Session) -> None:
    fit = session.fit
    if not (names := fit.curved_controls):
        return
    with st.container(key="follows-curves", gap="xsmall"), progress.asking("curves"):
        text.section("Along each curved control, adjusted for the rest")
        for number, (name, place) in enumerate(zip(names, cycle(st.columns(_ACROSS)))):
            with place:
                try:
                    own = fit.partial_curve(name)
                except InputError as error:
                    text.caption(f"No curve along {name}. {error}")
                    continue
                figure = curve_figure(own, layers=("binned", "fit", "band"))
                figure["layout"] |= {"showlegend": False, "margin": figure["layout"]["margin"] | {"t": 8}}
                chart(f"control-{number}", figure, own.description, 230, (session.zoom_key, name))
