"""The one chart component. It keeps its zoom when the figure changes, and reports clicks and dragged knots."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from lsviz.plots.theme import Figure, to_json
from lsviz.ui.widgets import components, sliders
from lsviz.ui.widgets.components import Event
from lsviz.ui.widgets.server import PLOTLY_URL

__all__ = ["Event", "chart"]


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
    readouts: Sequence[str] = (),
    reference: dict[str, Any] | None = None,
    breaks: Sequence[dict[str, Any]] = (),
    kinds: Sequence[str] = (),
    tree: dict[str, Any] | None = None,
) -> Figure:
    """Draw a figure, and return it. ``name`` is unique on the page, and ``label`` describes it to a screen reader.

    The zoom and the legend's switches last until ``view`` changes. With ``shrink`` the height follows the window's, so
    that the chart stays in view with sliders. ``on_event`` gets ``{"type": "click", "x", "y"}`` before the next run.

    ``knots`` gives the ends and knots of each axis, which adds handles and their "move" and "remove" events.
    ``breaks`` adds handles too, each ``{"at", "kind"}``, whose events carry its number as "break". A "kind" event makes
    a handle a "knot" or one of the ``kinds``. ``tree`` is from ``plots.tree_diagram``: its regions light up together on
    all charts, and its cuts are handles too.

    ``crosshairs`` has, for each panel in a row, its x or its x and y, as ``{"name", "stops", "labels", "at"}``. A
    click or a drag then sends ``{"type": "hold", "panel": ..., "at": [a stop for each]}``. ``readouts`` has words to
    print beside each. ``reference`` is one such coordinate, whose mark sends ``{"type": "reference", "at": a stop}``.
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
        "breaks": list(breaks),
        "kinds": list(kinds),
        "tree": tree,
        "crosshairs": crosshairs or [],
        "readouts": list(readouts),
        "reference": reference,
        "plotly": PLOTLY_URL,
        "commit": sliders.last_commit(),
    }
    components.mount("chart", f"chart-{name}", data, on_event)
    return figure
