"""What a button can do about each kind of doubt."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import streamlit as st

from lsviz.engine.inputs.options import Options
from lsviz.narrative.notes import Note
from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import text


class Remedy(NamedTuple):
    label: str
    act: Callable[[], None]
    tip: str | None = None


_OPEN_DESIGN = Remedy("Open Study design", lambda: st.session_state.update(design=True))


def remedies(note: Note, session: Session, result: Result) -> list[Remedy]:
    """The buttons for one of this result's notes."""
    view = session.view
    match note.doubt or note.offer:
        case "jump" if view.allows("jumps"):
            jumps = sorted({*(view.options.jumps or ()), note.detail})
            return [opening("Fit a jump there", view.with_automatic_knots().with_found(jumps=jumps))]
        case "heap" if note.detail.jumps and view.allows("jumps"):
            jumps = sorted({*(view.options.jumps or ()), *note.detail.jumps})
            return [opening("Fit the heap apart", view.with_automatic_knots().with_options(jumps=jumps))]
        case "dominant_row":
            median = [opening("Fit the median", view.with_options(quantile=0.5))] if view.allows("quantile") else []
            return [*_leaving_out(note, session, result), *median]
        case "bent_control":
            return [opening(f"Let {text.code(note.detail)} bend", view.with_curved(note.detail))]
        case "long_tail":
            return _log_scale(session, note.detail.along)
        case "more_knots":
            return _recounted("Use more knots", view, result, lambda fit: note.detail or _more_knots(fit))
        case "thin_cells" | "no_scatter" | "no_band":
            return _recounted("Use fewer knots", view, result, _fewer_knots)
        case "no_correction":
            return [opening("Correct the bias", view.with_options(correction=Options.correction))]
        case "wide_gap" if isinstance(result, Fit):
            return _fuller_side(view, result)
        case "serial":
            pairs = zip(session.columns.x, result.axes, strict=True)
            along = next((name for name, axis in pairs if f"along {axis.name} " in note), session.columns.x[0])
            return [allowing_for(view, "time", along)]
        case "season":
            return [opening(*season) for season in session.seasons().items()][:1] or [_OPEN_DESIGN]
        case (
            "uneven_weights"
            | "dropped_control"
            | "few_clusters"
            | "big_cluster"
            | "unit_root"
            | "panel"
            | "left_serial"
        ):
            return [_OPEN_DESIGN]
    return []


def opening(label: str, view: View, tip: str | None = None) -> Remedy:
    return Remedy(label, partial(state.choose, view), tip)


def allowing_for(view: View, role: str, column: str) -> Remedy:
    label = f"Cluster by {text.code(column)}" if role == "cluster" else "Allow for time order"
    return opening(label, view.with_design(**{role: column}))


def starting_again(view: View) -> Remedy:
    label = "Start again" if view.split else "Split and start again"
    return opening(label, view.with_automatic_knots().with_split(True))


def _leaving_out(note: Note, session: Session, result: Result) -> list[Remedy]:
    if not isinstance(result, Fit):
        return []
    labels = session.inference.table.index[note.detail.rows].tolist()
    view = session.view.with_design(left_out=(*session.view.design.left_out, *labels))
    return [opening("Leave it out" if len(labels) == 1 else "Leave them out", view)]


def _log_scale(session: Session, along: int) -> list[Remedy]:
    """For a covariate whose rows are squeezed against the left of the chart. y follows if it is squeezed too."""
    name = session.columns.x[along]
    if session.simulation or name in session.columns.logged(session.table):
        return []
    view = session.view.with_log(name)
    if session.d == 1 and session.whole.squeezed_y and session.options.family == "gaussian":
        return [opening("Use log x and log y", replace(view, log_y=True))]
    return [opening("Use log x" if session.d == 1 else f"Use log {text.code(name)}", view)]


def _recounted(label: str, view: View, result: Result, recount: Callable[[Fit], Sequence[int]]) -> list[Remedy]:
    """Among groups, from the one with the most knots."""
    if result.options.tree is not None:
        return []
    fits = result.fits.values() if isinstance(result, Contrast) else [result]
    fit = max((fit for fit in fits if isinstance(fit, Fit)), key=lambda fit: fit.asked)
    if (counts := tuple(recount(fit))) == fit.asked:
        return []
    change = {"n_knots": counts} if fit.movable_knots else {"resolution": [k.bit_length() for k in counts]}
    return [opening(label, view.with_options(**change))]


def _more_knots(fit: Fit) -> list[int]:
    return [fit.allowed_count(k + 1 + k // 2) for k in fit.asked]


def _fewer_knots(fit: Fit) -> list[int]:
    return [max(k // 2, fit.fewest_knots) for k in fit.asked]


def _fuller_side(view: View, fit: Fit) -> list[Remedy]:
    """Narrow the support to the side of the widest gap that has more rows."""
    x = np.concatenate([fit.ends[0, :1], fit.sample.x[0], fit.ends[0, 1:]])
    gap = int(np.argmax(np.diff(x)))
    below = gap >= fit.n / 2
    low, high = (x[0], x[gap]) if below else (x[gap + 1], x[-1])
    if low == high:
        return []
    label = f"Fit up to {fit.axes[0].show(high)}" if below else f"Fit from {fit.axes[0].show(low)}"
    view = view.with_automatic_knots()
    return [opening(label, replace(view, options=replace(view.options, support=((low, high),))))]
