"""The control for what a curve chart draws. The choice is the same on every page, and goes into links."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from lsviz.narrative.results import Result
from lsviz.plots.layers import DATA_LAYERS, LAYERS, available_layers, chosen_layers, has_dots
from lsviz.ui.session import state
from lsviz.ui.widgets import controls

_DOTS = {**{name: LAYERS[name] for name in DATA_LAYERS}, "none": "No data"}
_HINTS = {
    "band": "Holds the whole curve at once. Quote this one for a claim about shape.",
    "pointwise": "Each holds the curve at its own x only.",
    "corrected": "The fit less its estimated bias. The band and the intervals are centred on it.",
    "truth": "The curve that the data was simulated from.",
    "line": "The straight line that fits best.",
    "parabola": "The parabola that fits best.",
}


def chosen(result: Result, has_truth: bool = False) -> list[str]:
    """The layers to draw."""
    dots = [controls.stored("dots", {name: name for name in _DOTS}.__getitem__, "data")]
    overlays = [name for name in _overlays() if name in available_layers(result, has_truth) and name not in _DOTS]
    return chosen_layers(result, [*(name for name in dots if name != "none"), "fit", *overlays])


def is_on(name: str) -> bool:
    return name in _overlays()


def pick(
    result: Result, has_truth: bool = False, extra: Mapping[str, str] | None = None, without: Sequence[str] = ()
) -> None:
    """Draw the control, which ``chosen`` reads. ``extra`` labels a page's own toggles, which ``is_on`` reads."""
    fixed = (*_DOTS, "fit", *without)
    offered = {name: LAYERS[name] for name in available_layers(result, has_truth) if name not in fixed}
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content", key="layers"):
        if has_dots(result):
            usual = next(iter(chosen_layers(result, ["data"])))
            controls.pick("dots", "Show the data as", _DOTS, default=usual, label_visibility="collapsed")
        with st.popover("Layers", key="layers-menu"):
            for name, label in {**offered, **(extra or {})}.items():
                toggle = partial(_toggle, name)
                controls.bound(st.checkbox, label, f"layer-{name}", is_on(name), toggle, help=_HINTS.get(name))


def _overlays() -> list[str]:
    return controls.stored("overlays", lambda stored: stored.split(","), ["band"])


def _toggle(name: str, on: bool) -> None:
    names = {*_overlays(), name} - {"none", *([] if on else [name])}
    stored = ",".join(sorted(names)) or "none"
    state.show(state.view().with_page("overlays", None if stored == "band" else stored))
