"""The control for what a curve chart draws. The choice is the same on every page, and goes into links."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lsviz.narrative.results import Result
from lsviz.plots.layers import DATA_LAYERS, LAYERS, available_layers, chosen_layers
from lsviz.plots.window import is_cropped
from lsviz.ui.session import state
from lsviz.ui.widgets import controls

_DOTS = {**{name: LAYERS[name] for name in DATA_LAYERS}, "none": "No data"}
_HINTS = {
    "plain": "The least squares fit on the same knots, which Smooth calms.",
    "band": "Holds the whole curve at once. Quote this one for a claim about shape.",
    "pointwise": "Each holds the curve at its own x only.",
    "corrected": "The fit less its estimated bias. The band and the intervals are centred on it.",
    "truth": "The curve that the data was simulated from.",
    "line": "The straight line that fits best.",
    "parabola": "The parabola that fits best.",
}
_SHOW_ALL_TIP = "A few rows lie far from the rest. They are fitted, whether or not the axes reach them."


def chosen(result: Result, has_truth: bool = False) -> list[str]:
    """The layers to draw on the page's own result."""
    return drawn(result, wanted(), has_truth, state.view().options.automatic)


def wanted() -> list[str]:
    """The visitor's choice, whether or not a result has those layers."""
    return [controls.stored("dots", {name: name for name in _DOTS}.__getitem__, "data"), "fit", *_overlays()]


def drawn(result: Result, layers: Sequence[str], has_truth: bool, automatic: bool) -> list[str]:
    """Those of the wanted layers that this result has. ``automatic`` says that its knots are left to the rule."""
    offered = {"data", *DATA_LAYERS, *_offered(result, has_truth, automatic)}
    return chosen_layers(result, [name for name in layers if name in offered])


def is_on(name: str) -> bool:
    return name in _overlays()


def pick(
    result: Result, has_truth: bool = False, extra: Mapping[str, str] | None = None, without: Sequence[str] = ()
) -> DeltaGenerator:
    """Draw the control, which ``chosen`` reads, and return its menu.

    ``extra`` labels a page's own toggles, which ``is_on`` reads.
    """
    offered = [name for name in _offered(result, has_truth, state.view().options.automatic) if name not in without]
    boxes = {name: LAYERS[name] for name in offered if name not in (*_DOTS, "fit", "far")}
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content", key="layers"):
        if usual := chosen_layers(result, ["data"]):
            controls.pick("dots", "Show the data as", _DOTS, default=usual[0], label_visibility="collapsed")
        with (menu := st.popover("Layers", key="layers-menu")):
            for name, label in {**boxes, **(extra or {})}.items():
                toggle = partial(_toggle, name)
                controls.bound(st.checkbox, label, f"layer-{name}", is_on(name), toggle, help=_HINTS.get(name))
        if "far" in offered and (is_cropped(result) or "points" in chosen(result)):
            controls.bound(
                st.toggle, "Show all", "layer-far", is_on("far"), partial(_toggle, "far"), help=_SHOW_ALL_TIP
            )
    return menu


def _offered(result: Result, has_truth: bool, automatic: bool) -> list[str]:
    """The unsmoothed fit shows what the knots do, so it appears once the visitor sets them."""
    return [name for name in available_layers(result, has_truth) if not (name == "plain" and automatic)]


def _usual() -> list[str]:
    """A simulation has both kinds of limit, since the difference between them is its lesson."""
    return ["band", "fan", "plain", *(["pointwise"] if state.view().source == "simulated" else [])]


def _overlays() -> list[str]:
    return controls.stored("overlays", lambda stored: stored.split(","), _usual())


def _toggle(name: str, on: bool) -> None:
    names = sorted({*_overlays(), name} - {"none", *([] if on else [name])})
    state.show(state.view().with_page("overlays", None if names == _usual() else ",".join(names) or "none"))
