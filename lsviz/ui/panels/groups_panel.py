"""The parts of the Groups page: choosing the groups and their weights, and saying what the test found."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from lsviz.engine.results.contrast import MAX_GROUPS, Contrast
from lsviz.engine.results.describe import describe_target
from lsviz.engine.results.notes import show_p
from lsviz.engine.results.result import Fit
from lsviz.errors import InputError
from lsviz.plots.curve import Truth
from lsviz.settings.variables import default_group
from lsviz.ui.panels import surface_panel
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, errors, text


def group_column(session: Session) -> str:
    """The picker for the grouping column."""
    others = [name for name in session.table.columns if name not in (*session.columns.x, session.columns.y)]
    if not others:
        offers = {"Simulate two groups": errors.simulated("groups"), "Open the penguins": errors.example("penguins")}
        raise errors.NeedsError(
            "Comparing groups takes a column that says which group each row is in, and this data has none.", offers
        )
    column = session.view.group
    if column not in others:
        column = session.whole.memo.get("group", lambda: default_group(session.view, session.table[others], MAX_GROUPS))
    names = {name: name for name in others}
    controls.choose(
        st.selectbox, "Group by", "group", names, column, lambda new: state.change(group=new, weights=()), width=220
    )
    return str(column)


def weights(session: Session, column: str) -> tuple[float, ...]:
    """One number for each group. At first, the second group less the first."""
    labels = session.inference.groups(column).labels
    given = session.view.weights
    values = tuple(map(float, given)) if len(given) == len(labels) else (-1.0, 1.0, *[0.0] * (len(labels) - 2))

    def changed(position: int, value: float) -> None:
        state.change(group=column, weights=(*values[:position], value, *values[position + 1 :]))

    for position, label in enumerate(labels):
        settings = {"step": 0.5, "format": "%g", "width": 160}
        controls.bound(
            st.number_input,
            f"Weight of {text.code(label)}",
            f"weight-{position}",
            values[position],
            partial(changed, position),
            **settings,
        )
    return values


def slice_of(contrast: Contrast) -> tuple[int, list[float]]:
    """With several covariates: the axis to look along, and where the others are held."""
    if len(contrast.axes) == 1:
        return 0, []
    first, *others = st.columns(len(contrast.axes))
    with first:
        along = controls.pick("along", "Look along", dict(enumerate(axis.name for axis in contrast.axes)), st.selectbox)
    for axis, column in zip((a for a in range(len(contrast.axes)) if a != along), others, strict=True):
        with column:
            surface_panel.hold_slider(contrast, axis)
    return along, surface_panel.held(contrast)


def truths(session: Session) -> dict[str, Truth] | None:
    simulation = session.simulation
    return {group: partial(simulation.group_mean, group) for group in "AB"} if simulation else None


def all_fits(session: Session, column: str, contrast: Contrast) -> dict[Any, Fit]:
    """Each group's fit by its label, with those of weight 0 if they can be fitted."""
    fits, groups = contrast.fits, session.inference.groups(column)
    for position, label in enumerate(groups.labels):
        if label not in fits:
            with suppress(InputError):
                fits[label] = session.inference.group_fit(column, position, contrast.options)
    return {label: fits[label] for label in groups.labels if label in fits}


def verdict(contrast: Contrast) -> str:
    p_value, options = contrast.p_value, contrast.options
    finding = "differs from zero somewhere" if p_value < 1 - options.level else "could be zero everywhere"
    shown = show_p(p_value, 1 / options.draws) if abs(p_value - 1 + options.level) > 0.001 else f"p = {p_value:.4f}"
    target = describe_target(contrast.curve.models[0].problem)
    return f"In {target}, {contrast.formula} {finding} (test of no difference anywhere: {shown})."
