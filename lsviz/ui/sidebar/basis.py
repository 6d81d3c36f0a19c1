"""The basis, and where its knots go."""

from contextlib import suppress
from functools import partial

import numpy as np
import streamlit as st

from lsviz.engine.inputs.options import Options
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.settings.clashes import GRID_COVARIATES
from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar.option import option
from lsviz.ui.widgets import controls, text

_BASES = {"spline": "Spline", "piecewise": "Piecewise", "wavelet": "Wavelet"}
_PLACEMENTS = {"auto": "Automatic", "even": "Evenly spaced", "quantile": "At quantiles", "balanced": "Balanced"}
_PLACEMENT_TIP = (
    "Automatic spaces the knots evenly if x is spread fairly evenly, and at quantiles of x if not. "
    "Balanced lies between the two: closer where rows are dense, with some left for the tails."
)


def draw(view: View, d: int) -> None:
    options = view.options
    text.section("Basis")
    if view.on_tree:
        text.caption("A separate polynomial in each cell of a tree.")
        if view.d <= GRID_COVARIATES:
            st.button("Use a grid", key="leave tree", on_click=state.show, args=(view.with_automatic_knots(),))
        return
    controls.choose(
        st.segmented_control,
        "Basis",
        "basis",
        _BASES,
        options.basis,
        lambda basis: state.change_options(basis=basis),
        label_visibility="collapsed",
        width="stretch",
    )
    if view.source == "simulated":
        placement(view)
    if d > 1:
        label = "Set each axis's knots separately"
        controls.bound(st.toggle, label, "per_axis", separate_axes(view, d), partial(_separate, d))


def placement(view: View) -> None:
    """For real data it stands under Advanced."""
    options = view.options
    if options.basis != "wavelet" and not view.on_tree:
        option(options, "placement", "Knot placement", _PLACEMENTS, _PLACEMENT_TIP, disabled=options.knots is not None)


def fit_if_any(session: Session) -> tuple[Fit | None, tuple[str, ...]]:
    """The fit and its covariates' names. With no fit the page says why, and the controls stay to put it right."""
    fit, names = None, (session.view.x if session.view.source != "simulated" else ()) or ("x",)
    with suppress(InputError):
        names = session.columns.x
        fit = session.fit
    return fit, names


def set_count(n_knots: int | tuple[int, ...]) -> None:
    """Take over from the automatic choice. For wavelets, the nearest resolution."""
    if state.view().options.basis == "wavelet":
        state.change_options(resolution=np.log2(np.add(n_knots, 1)).round().astype(int).tolist())
    else:
        state.change_options(n_knots=n_knots)


def separate_axes(view: View, d: int) -> bool:
    """Whether each axis has a knot slider of its own."""
    return d > 1 and (len(set(asked_counts(view.options, d))) > 1 or ("per_axis", "True") in view.page)


def _separate(d: int, on: bool) -> None:
    state.show(state.view().with_page("per_axis", "True" if on else None))
    if not on and len(set(counts := asked_counts(state.view().options, d))) > 1:
        set_count(counts[0])


def asked_counts(options: Options, d: int) -> tuple[int, ...]:
    """The count that the options ask for on each axis: 0 if they leave it to a rule."""
    if options.knots is not None:
        counts = [len(axis) for axis in options.knots]
    elif options.resolution is not None:
        counts = [2 ** min(int(s), 12) - 1 for s in np.atleast_1d(options.resolution)]
    else:
        counts = [min(int(k), 5000) for k in np.atleast_1d(options.n_knots or 0)]
    return tuple((counts * d)[:d])
