"""What a button can do about each kind of doubt."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import streamlit as st

from lsviz.engine.inputs.options import Options
from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import text


class Remedy(NamedTuple):
    label: str
    act: Callable[[], None]


def remedy(kind: str, words: str, session: Session, result: Result) -> Remedy | None:
    """``kind`` is the ``doubt`` of the engine's notes with these words."""
    view = session.view
    match kind:
        case "more_knots":
            return _recounted("Use more knots", view, result, lambda fit, k: fit.allowed_count(k + 1 + k // 2))
        case "thin_cells" | "no_scatter":
            return _recounted("Use fewer knots", view, result, lambda fit, k: max(k // 2, fit.fewest_knots))
        case "no_correction":
            return _opening("Correct the bias", view.with_options(correction=Options.correction))
        case "wide_gap":
            return log_scale(session) or (_fuller_side(view, result) if isinstance(result, Fit) else None)
        case "serial":
            pairs = zip(session.columns.x, result.axes, strict=True)
            along = next((name for name, axis in pairs if f"along {axis.name} " in words), session.columns.x[0])
            return allowing_for(view, "time", along)
        case "uneven_weights" | "dropped_control" | "few_clusters" | "big_cluster" | "unit_root" | "season":
            return Remedy("Open Study design", partial(st.session_state.update, design=True))
    return None


def allowing_for(view: View, role: str, column: str) -> Remedy:
    label = f"Cluster by {text.code(column)}" if role == "cluster" else "Allow for time order"
    return _opening(label, view.with_design(**{"cluster": None, "time": None, role: column}))


def starting_again(view: View) -> Remedy:
    label = "Start again" if view.split else "Split and start again"
    return _opening(label, view.with_automatic_knots().with_split(True))


def log_scale(session: Session) -> Remedy | None:
    """For an x whose rows are squeezed against the left of the chart. y follows if it is squeezed too."""
    if session.simulation or not session.whole.squeezed[0]:
        return None
    view = session.view.with_data(same_axes=True, log_x=True)
    if session.whole.squeezed[1]:
        return _opening("Use log x and log y", replace(view, log_y=True))
    return _opening("Use log x", view)


def _opening(label: str, view: View) -> Remedy:
    return Remedy(label, partial(state.show, view))


def _recounted(label: str, view: View, result: Result, recount: Callable[[Fit, int], int]) -> Remedy | None:
    """Among groups, from the one with the most knots."""
    fits = result.fits.values() if isinstance(result, Contrast) else [result]
    fit = max((fit for fit in fits if isinstance(fit, Fit)), key=lambda fit: fit.partition.n_knots)
    counts = tuple(recount(fit, k) for k in fit.partition.n_knots)
    if counts == fit.partition.n_knots:
        return None
    change = {"n_knots": counts} if fit.movable_knots else {"resolution": [k.bit_length() for k in counts]}
    return _opening(label, view.with_options(**change))


def _fuller_side(view: View, fit: Fit) -> Remedy | None:
    """Narrow the support to the side of the widest gap that has more rows."""
    x = np.concatenate([fit.ends[0, :1], fit.sample.x[0], fit.ends[0, 1:]])
    gap = int(np.argmax(np.diff(x)))
    below = gap >= fit.n / 2
    low, high = (x[0], x[gap]) if below else (x[gap + 1], x[-1])
    if low == high:
        return None
    label = f"Fit up to {fit.axes[0].show(high)}" if below else f"Fit from {fit.axes[0].show(low)}"
    view = view.with_automatic_knots()
    return _opening(label, replace(view, options=replace(view.options, support=((low, high),))))
