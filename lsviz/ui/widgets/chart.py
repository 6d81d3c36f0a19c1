"""The one chart component. It keeps its zoom when the figure changes, and reports clicks and dragged knots."""

from collections.abc import Callable, Hashable
from typing import Any

from lsviz.plots.theme import Figure, to_json
from lsviz.ui.widgets import components, sliders
from lsviz.ui.widgets.components import Event
from lsviz.ui.widgets.server import PLOTLY_URL

__all__ = ["Event", "chart"]
_FILES = ("chart.css", "shared.js", "dots.js", "knots.js", "crosshair.js", "chart.js")


def chart(
    name: str,
    figure: Figure,
    label: str,
    height: int = 480,
    view: Hashable = None,
    on_event: Callable[[Event], None] | None = None,
    knots: list[list[Any]] | None = None,
    crosshairs: list[list[dict[str, Any]]] | None = None,
    shrink: bool = False,
) -> Figure:
    """Draw a figure, and return it. ``name`` is unique on the page, and ``label`` describes it to a screen reader.

    The zoom lasts until ``view`` changes. ``on_event`` gets ``{"type": "click", "x": ..., "y": ...}`` before the next
    run. ``knots`` gives the ends and knots of each axis, which adds handles and their "move" and "remove" events.
    ``crosshairs`` has, for each panel in a row, its x or its x and y, as ``{"name", "stops", "labels", "at"}``. A
    click or a drag then sends ``{"type": "hold", "panel": ..., "at": [a stop for each]}``. With ``shrink`` the height
    follows the window's, so that the chart stays in view with the sliders.
    """
    data = {
        "name": name,
        "label": label,
        "figure": to_json(figure),
        "height": height,
        "shrink": shrink,
        "view": str(hash(view)),
        "clickable": on_event is not None,
        "knots": knots,
        "crosshairs": crosshairs or [],
        "plotly": PLOTLY_URL,
        "commit": sliders.last_commit(),
    }
    components.mount(_FILES, f"chart-{name}", data, on_event)
    return figure
