"""The curve as a table at round or typed values, and the difference between two points."""

from math import prod

import numpy as np
import pandas as pd
import streamlit as st

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.grid import mesh
from lsviz.engine.results.read_off import round_points
from lsviz.engine.words import count, listing
from lsviz.errors import InputError
from lsviz.export.table import readable, table_csv, table_excel, table_latex
from lsviz.narrative.results import Result
from lsviz.narrative.table import difference, table
from lsviz.ui.panels import downloads, findings_panel, notes_panel
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.positions import read_positions, show_positions
from lsviz.ui.widgets.table import html_table

MOST_ROWS = 500
_LONGEST = 1000  # characters in a box, which go into the link


def show(session: Session, result: Result) -> None:
    """Nothing is worked out until it is opened. A link with typed values opens on them."""
    opened = st.session_state.setdefault("numbers typed", any(name.startswith("at.") for name, _ in session.view.page))
    with st.expander("Numbers", opened, key="numbers", on_change="rerun") as panel:
        if not panel.open:
            return
        usual = round_points(result)
        for part in (_difference, _table):
            try:
                part(session, result, usual)
            except InputError as error:
                text.error(str(error))


def _table(session: Session, result: Result, usual: Floats) -> None:
    """With several covariates, a row for each combination of their values."""
    with st.container(horizontal=True):
        typed = [
            _box(f"at.{i + 1}", f"Table at these values of {text.code(axis.name)}", _shown(result, i, usual[i]))
            for i, axis in enumerate(result.axes)
        ]
    values = [_read(result, i, words, usual[i]) for i, words in enumerate(typed)]
    if (rows := prod(map(len, values))) > MOST_ROWS:
        raise InputError(f"That makes {rows:,} rows, and this table takes {MOST_ROWS}. Give fewer values.")
    frame = table(result, mesh(values))
    html_table(readable(result, frame), "The curve at chosen values")
    if blank := int(frame["estimate"].isna().sum()):
        text.caption(f"No estimate in {count(blank, 'row')}: outside the data, or far from any row. {_ranges(result)}")
    text.caption("An interval holds for its own row, and the band for all the rows at once.")
    _downloads(session, result, frame)


def _downloads(session: Session, result: Result, frame: pd.DataFrame) -> None:
    notes = notes_panel.all_notes(session, result)
    with st.container(horizontal=True, gap="xsmall"):
        downloads.button("CSV", "lsviz-table.csv", lambda: table_csv(result, frame))
        downloads.button("Excel", "lsviz-table.xlsx", lambda: table_excel(result, frame, notes))
        downloads.button("LaTeX", "lsviz-table.tex", lambda: table_latex(result, frame))


def _difference(session: Session, result: Result, usual: Floats) -> None:
    names = ", ".join(text.code(axis.name) for axis in result.axes)
    low, high = _among_the_rows(result, usual)
    boxes = (("at.from", f"Difference from {names}", low), ("at.to", "to", high))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = [
            _box(name, label, ", ".join(_shown(result, i, point[i : i + 1]) for i in range(len(point))), 150)
            for name, label, point in boxes
        ]
        start, end = (_read_point(result, words, point) for words, (*_, point) in zip(typed, boxes, strict=True))
        with st.container(key="difference"):
            text.info(" ".join([difference(result, start, end).sentence, *findings_panel.caveats(session, result)]))


def _among_the_rows(result: Result, usual: Floats) -> Floats:
    """Two of the round points, near the first covariate's first and last deciles."""
    x = result.samples[0].x[0]
    first, last = (int(np.argmin(np.abs(usual[0] - x[len(x) * decile // 10]))) for decile in (1, 9))
    return usual.T[[first, last] if first < last else [0, -1]]


def _box(name: str, label: str, usual: str, width: int | str = "stretch") -> str:
    """What is typed. An emptied box goes back to the usual values."""

    def changed(words: str) -> None:
        state.show(state.view().with_page(name, words.strip() or None))

    words = controls.stored(name, str, usual)
    controls.bound(st.text_input, label, f"page.{name}", words, changed, width=width, max_chars=_LONGEST)
    return words


def _shown(result: Result, axis: int, values: Floats) -> str:
    return show_positions(result.axes[axis], np.unique(values), _span(result, axis))


def _read(result: Result, axis: int, words: str, known: Floats) -> Floats:
    values = read_positions(result.axes[axis], words, np.unique(known), _span(result, axis))
    if not values:
        raise InputError(f"Give at least one value of {result.axes[axis].name}, or empty the box for round ones.")
    return np.array(list(dict.fromkeys(values)))


def _read_point(result: Result, words: str, known: Floats) -> Floats:
    parts = words.replace(";", ",").split(",")
    point = [_read(result, i, part, known[i : i + 1]) for i, part in enumerate(parts[: len(known)])]
    if len(parts) != len(known) or any(len(values) != 1 for values in point):
        names = listing([axis.name for axis in result.axes])
        raise InputError(f"Can't read {words[:40]!r} as a point. Give one value of {names}, with no thousands mark.")
    return np.concatenate(point)


def _span(result: Result, axis: int) -> float:
    return float(np.ptp(result.ends[axis]))


def _ranges(result: Result) -> str:
    spans = [
        f"{axis.name} from {axis.show(low)} to {axis.show(high)}"
        for axis, (low, high) in zip(result.axes, result.ends, strict=True)
    ]
    return f"The curve covers {listing(spans)}."
