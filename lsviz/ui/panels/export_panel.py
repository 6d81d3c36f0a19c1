"""The Export dialog: a figure for print with its preview, its caption and the script that redraws it."""

from collections.abc import Callable
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import streamlit as st

from lsviz.engine.progress import listening
from lsviz.engine.results.read_off import round_point
from lsviz.errors import InputError
from lsviz.export.caption import describe_panels
from lsviz.export.figure_options import COLUMN_WIDTH, FORMATS, LIMITS, PAGE_WIDTH, PANELS, FigureOptions
from lsviz.export.figure_panels import offered_layers, offered_panels, panels_of, usual_panels
from lsviz.narrative.results import Fit, Result
from lsviz.narrative.wording import show_x
from lsviz.plots.layers import DEFAULT_LAYERS, LAYERS, chosen_layers
from lsviz.ui.panels import handover, layers_panel, surface_panel
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text

Choices = dict[str, Any]  # keywords of result.figure

_PREVIEW_PIXELS = 1400


def button(session: Session, result: Result, script: Callable[[Choices], str]) -> None:
    """``script`` writes the Python script that ends by drawing a figure with these keywords."""
    if st.button("Export figure", key="export", icon=":material/image:"):
        # A fragment that draws in the page's progress bar blanks the whole page when it next runs.
        with listening(None):
            _dialog(session, result, script)


def arguments(session: Session, result: Result) -> Choices:
    """The keywords with which ``result.figure`` draws what is on screen, as changed in the dialog."""
    chosen = _on_screen(session, result) | _changed(session, result)
    chosen["panels"] = [kind for kind in offered_panels(result) if kind in chosen["panels"]] or usual_panels(result)
    usual = vars(FigureOptions()) | {"panels": usual_panels(result), "layers": _usual_layers(result)}
    return {name: value for name, value in chosen.items() if value != usual[name]}


@st.dialog("Export a figure", width="large", on_dismiss="rerun")
def _dialog(session: Session, result: Result, script: Callable[[Choices], str]) -> None:
    left, right = st.columns([2, 3], gap="medium")
    with left:
        start = vars(FigureOptions()) | _on_screen(session, result)
        changed = _changed(session, result)
        picked = _controls(result, start | changed)
        changed.clear()
        changed.update({name: value for name, value in picked.items() if value != start[name]})
    with right:
        if not picked["panels"]:
            text.info("Choose at least one panel.")
            return
        try:
            _preview(session, result, arguments(session, result), script)
        except InputError as error:
            text.error(str(error))


def _controls(result: Result, now: Choices) -> Choices:
    picked: Choices = {}
    for name, offered, labels in (("panels", offered_panels, PANELS), ("layers", offered_layers, LAYERS)):
        options = offered(result)
        chosen = st.pills(
            name.capitalize(),
            options,
            selection_mode="multi",
            default=[option for option in options if option in now[name]],
            format_func=labels.__getitem__,
            key=f"figure-{name}",
            wrap=True,
        )
        picked[name] = [option for option in options if option in chosen]
    if len(result.axes) > 1:
        names = [axis.name for axis in result.axes]
        picked["along"] = names.index(st.selectbox("Across the page", names, now["along"], key="figure-along"))
        picked["up"] = None if now["up"] == picked["along"] else now["up"]
    picked |= _words(picked["panels"], now) | _sizes(now)
    with st.container(horizontal=True):
        picked["grey"] = st.toggle("Greyscale", now["grey"], key="figure-grey")
        picked["legend"] = st.toggle("Legend", now["legend"], key="figure-legend")
    return picked


def _words(panels: list[str], now: Choices) -> Choices:
    """The title, the x label, and a y label for each kind of panel."""
    title = st.text_input("Title", now["title"], 200, key="figure-title", placeholder="No title")
    boxes = {"x": ("x label", now["x_label"])}
    for kind in panels:
        label = f"y label: {kind}" if len(panels) > 1 else "y label"
        boxes[kind] = ("Colour bar's label" if kind == "map" else label, (now["y_label"] or {}).get(kind))
    typed = {}
    for column, (name, (label, words)) in zip(cycle(st.columns(2)), boxes.items()):
        typed[name] = column.text_input(
            label, words or "", 200, f"figure-label-{name}", placeholder="As in the preview"
        )
    y_labels = {kind: typed[kind] for kind in panels if typed[kind]}
    return {"title": title, "x_label": typed["x"] or None, "y_label": y_labels or None}


def _sizes(now: Choices) -> Choices:
    inches = {"step": 0.25, "format": "%g", "placeholder": "Automatic"}
    widths = f"A journal's column is about {COLUMN_WIDTH:g} inches wide, and its page {PAGE_WIDTH:g}."
    boxes: dict[str, tuple[str, dict[str, Any]]] = {
        "width": ("Width, inches", {**inches, "help": widths}),
        "height": ("Height, inches", inches),
        "font_size": ("Text size, points", {}),
        "dpi": ("PNG resolution, dpi", {"step": 50}),
    }
    picked = {}
    for column, (name, (label, settings)) in zip(cycle(st.columns(2)), boxes.items()):
        with column:
            # Only a box that starts empty can be emptied again.
            optional = getattr(FigureOptions, name) is None
            st.session_state.setdefault(f"figure-{name}", now[name])
            value: Any = None if optional else "min"
            picked[name] = st.number_input(label, *LIMITS[name], value, key=f"figure-{name}", **settings)
    return picked


def _preview(session: Session, result: Result, chosen: Choices, script: Callable[[Choices], str]) -> None:
    from lsviz.export.figure import draw, figure_bytes, words_in  # Matplotlib takes half a second to load
    from lsviz.export.figure_text import missing_characters

    options = FigureOptions(**chosen)
    panels = panels_of(result, options)
    figure = draw(panels, options)
    width, height = figure.get_size_inches()
    caption = describe_panels(result, panels, handover.provisos(session, result))
    preview = figure_bytes(figure, "png", dpi=_PREVIEW_PIXELS / max(width, height))
    with st.container(horizontal_alignment="center", key="figure-preview"):
        st.image(preview, width=int(min(640, 400 * width / height)), alt=caption)
    text.caption(f"{width:.3g} × {height:.3g} inches ({25.4 * width:.0f} × {25.4 * height:.0f} mm)")
    if missing := missing_characters(words_in(figure)):
        text.notes([f"No font here has {' '.join(missing[:8])}. Retype the labels, or use the SVG, which keeps them."])
    files: dict[str, tuple[str, Callable[[], Any]]] = {
        **{kind.upper(): (f"lsviz-figure.{kind}", partial(figure_bytes, figure, kind)) for kind in FORMATS},
        "Script": ("lsviz_script.py", partial(script, chosen)),
    }
    with st.container(horizontal=True):
        for label, (name, make) in files.items():
            settings: dict[str, Any] = {"type": "primary" if label == "PDF" else "secondary", "on_click": "ignore"}
            st.download_button(label, make, name, key=f"figure-{label}", icon=":material/download:", **settings)
    text.notes(handover.doubts(session, result))
    with st.container(key="figure-caption"):
        st.code(caption, language=None, wrap_lines=True)


def _on_screen(session: Session, result: Result) -> Choices:
    shown = layers_panel.chosen(result, session.truth is not None)
    layers = [name for name in offered_layers(result) if name in shown]
    choices: Choices = {"panels": usual_panels(result), "layers": layers}
    if "fan" in layers:
        choices["fan"] = session.view.fan
    if len(result.axes) > 1:
        is_fit = isinstance(result, Fit)
        held = np.array(surface_panel.held(result, session.truth if is_fit else None))
        pairs = zip(result.axes, round_point(result, held).tolist(), strict=True)
        choices["held"] = {axis.name: show_x(axis, value) if axis.kind == "date" else value for axis, value in pairs}
        choices["layers"] = [name for name in offered_layers(result) if name in (*shown, "points")]
        if is_fit:
            choices["along"], up = surface_panel.Profiler.chosen(session).pair
            choices["up"] = None if up == choices["along"] + 1 else up
        else:
            choices["along"] = controls.stored("along", {str(i): i for i in range(len(result.axes))}.__getitem__, 0)
    return choices


def _usual_layers(result: Result) -> list[str]:
    usual = chosen_layers(result, DEFAULT_LAYERS) + (["points"] if len(result.axes) > 1 else [])
    return [name for name in offered_layers(result) if name in usual]


def _changed(session: Session, result: Result) -> Choices:
    """What the visitor has changed in the dialog. Labels name one curve of one table, so each has its own.

    A choice that the page makes too, such as the layers, holds only until it is made again there.
    """
    curve = (session.zoom_key[0], result.subject, *(axis.name for axis in result.axes))
    changed, before = st.session_state.setdefault("figure choices", {}).setdefault(curve, ({}, {}))
    for name, value in _on_screen(session, result).items():
        if before.get(name, value) != value:
            changed.pop(name, None)
        before[name] = value
    return changed
