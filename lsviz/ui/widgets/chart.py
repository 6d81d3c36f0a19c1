"""The one chart component. It keeps its zoom when the figure changes, and reports clicks and dragged knots."""

from collections.abc import Callable, Hashable
from functools import cache
from typing import Any

import streamlit as st

from lsviz.paths import ASSETS
from lsviz.plots.theme import Figure, to_json
from lsviz.ui.session import echoes
from lsviz.ui.widgets.server import PLOTLY_URL

Event = dict[str, Any]


def chart(
    name: str,
    figure: Figure,
    label: str,
    height: int = 480,
    view: Hashable = None,
    on_event: Callable[[Event], None] | None = None,
    knots: list[list[Any]] | None = None,
) -> Figure:
    """Draw a figure, and return it. ``name`` is unique on the page, and ``label`` describes it to a screen reader.

    The zoom lasts until ``view`` changes. ``on_event`` gets ``{"type": "click", "x": ..., "y": ...}`` before the next
    run. ``knots`` gives the ends and knots of each axis, which adds handles and their "move" and "remove" events.
    """
    key = f"chart-{name}"

    def deliver() -> None:
        if on_event and (event := st.session_state[key].get("event")):
            echoes.account_for_request()
            on_event(event)

    data = {"name": name, "label": label, "figure": to_json(figure), "height": height, "view": str(hash(view))}
    data |= {"clickable": on_event is not None, "knots": knots, "plotly": f"/{PLOTLY_URL}"}
    # Registering the same definition again is free, and a new Streamlit runtime needs it.
    component = st.components.v2.component("lsviz_chart", isolate_styles=False, **_sources())
    component(key=key, data=data, on_event_change=deliver)
    return figure


@cache
def _sources() -> dict[str, str]:
    css, *scripts = (
        (ASSETS / "chart" / name).read_text(encoding="utf-8")
        for name in ("chart.css", "dots.js", "knots.js", "chart.js")
    )
    return {"css": css, "js": "\n".join(scripts)}
