"""The curve as a table at round or typed values, and the difference between two points."""

from contextlib import suppress
from math import prod

import numpy as np
import pandas as pd
import streamlit as st

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.grid import mesh
from lsviz.engine.results.read_off import round_points
from lsviz.engine.words import count, listing
from lsviz.errors import InputError
from lsviz.export.script import Shown
from lsviz.export.table import readable, table_csv, table_excel, table_latex
from lsviz.narrative.results import Fit, Result
from lsviz.narrative.table import difference, table
from lsviz.ui.panels import control_table, findings_panel, handover, notes_panel, surface_panel
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.positions import read_positions, show_positions
from lsviz.ui.widgets.table import html_table

MOST_ROWS = 500
_ENDS = ("at.from", "at.to")
_LONGEST = 1000  # characters in a box, which go into the link


def show(session: Session, result: Result) -> None:
    """Nothing is worked out until it is opened. A link with typed values opens on them."""
    opened = st.session_state.setdefault("numbers typed", any(name.startswith("at.") for name, _ in session.view.page))
    with st.expander("Numbers", opened, key="numbers", on_change="rerun") as panel:
        if not panel.open:
            return
        if isinstance(result, Fit) and result.tree:
            html_table(readable(result, result.cells), "The mean in each cell")
            text.caption("The band holds for all the cells' means at once.")
            _downloads(session, result, result.cells)
            return
        usual = _usual_points(session, result)
        for part in (_difference, _table):
            try:
                part(session, result, usual)
            except InputError as error:
                text.error(str(error))
        control_table.draw(result)


def shown(session: Session, result: Result) -> Shown:
    """What the panel shows, or would if it were open. Typing that can't be read gives way to the usual values."""
    if result.options.tree:
        return Shown(result, [])
    usual, ends = _usual_points(session, result), None
    values = [np.unique(row) for row in usual]
    with suppress(InputError):
        values = _values(result, usual)
    with suppress(InputError):
        typed = _ends(result, usual)
        ends = typed if np.isfinite(result.columns_at(np.column_stack(typed))["corrected"]).all() else None
    return Shown(result, values, ends)


def frame_of(shown: Shown) -> pd.DataFrame:
    """With several covariates, a row for each combination of their values. A tree gives its cells."""
    if isinstance(shown.result, Fit) and shown.result.tree:
        return shown.result.cells
    return table(shown.result, mesh(shown.values))


def _usual_points(session: Session, result: Result) -> Floats:
    """Round values of the first covariate, as far as the rows reach, with any others where the crosshair is."""
    if len(result.axes) == 1:
        return round_points(result)
    points = round_points(result, held=surface_panel.held(result, session.truth if isinstance(result, Fit) else None))
    reached = result.supported(points)
    return points[:, reached] if reached.sum() > 1 else points


def _table(session: Session, result: Result, usual: Floats) -> None:
    with st.container(horizontal=True):
        for i, axis in enumerate(result.axes):
            _box(f"at.{i + 1}", f"Table at these values of {text.code(axis.name)}", _shown(result, i, usual[i]))
    frame = frame_of(Shown(result, _values(result, usual)))
    html_table(readable(result, frame), "The curve at chosen values")
    if blank := int(frame["estimate"].isna().sum()):
        text.caption(f"No estimate in {count(blank, 'row')}: outside the data, or far from any row. {_ranges(result)}")
    text.caption("An interval holds for its own row, and the band for all the rows at once.")
    _downloads(session, result, frame)


def _values(result: Result, usual: Floats) -> list[Floats]:
    """Those in each covariate's box."""
    values = [
        _read(result, i, controls.stored(f"at.{i + 1}", str, _shown(result, i, row)), row)
        for i, row in enumerate(usual)
    ]
    if (rows := prod(map(len, values))) > MOST_ROWS:
        raise InputError(f"That makes {rows:,} rows, and this table takes {MOST_ROWS}. Give fewer values.")
    return values


def _downloads(session: Session, result: Result, frame: pd.DataFrame) -> None:
    notes, provisos = notes_panel.all_notes(session, result), handover.provisos(session, result)
    with st.container(horizontal=True, gap="xsmall"):
        handover.button("CSV", "lsviz-table.csv", lambda: table_csv(result, frame))
        handover.button("Excel", "lsviz-table.xlsx", lambda: table_excel(result, frame, notes))
        handover.button("LaTeX", "lsviz-table.tex", lambda: table_latex(result, frame, provisos))


def _difference(session: Session, result: Result, usual: Floats) -> None:
    labels = f"Difference from {', '.join(text.code(axis.name) for axis in result.axes)}", "to"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, label, point in zip(_ENDS, labels, _among_the_rows(result, usual), strict=True):
            _box(name, label, _shown_point(result, point), 150)
        sentence = difference(result, *_ends(result, usual)).sentence
        with st.container(key="difference"):
            text.info(" ".join([sentence, *findings_panel.caveats(session, result)]))


def _ends(result: Result, usual: Floats) -> tuple[Floats, Floats]:
    """The points in the difference's two boxes."""
    start, end = (
        _read_point(result, controls.stored(name, str, _shown_point(result, point)), point)
        for name, point in zip(_ENDS, _among_the_rows(result, usual), strict=True)
    )
    return start, end


def _shown_point(result: Result, point: Floats) -> str:
    return ", ".join(_shown(result, i, point[i : i + 1]) for i in range(len(point)))


def _among_the_rows(result: Result, usual: Floats) -> Floats:
    """Two of the round points, near the first covariate's first and last deciles."""
    x = result.samples[0].x[0]
    first, last = (int(np.argmin(np.abs(usual[0] - x[len(x) * decile // 10]))) for decile in (1, 9))
    return usual.T[[first, last] if first < last else [0, -1]]


def _box(name: str, label: str, usual: str, width: int | str = "stretch") -> None:
    """An emptied box goes back to the usual values."""

    def changed(words: str) -> None:
        state.show(state.view().with_page(name, words.strip() or None))

    words = controls.stored(name, str, usual)
    controls.bound(st.text_input, label, f"page.{name}", words, changed, width=width, max_chars=_LONGEST)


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
