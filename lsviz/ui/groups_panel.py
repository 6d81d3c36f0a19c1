"""The parts of the Groups page: choosing the groups and their weights, and saying what the test found."""

from functools import partial

import streamlit as st

from lsviz.engine.contrast import MAX_GROUPS, Contrast
from lsviz.engine.notes import show_p
from lsviz.engine.words import by_axis
from lsviz.plots.curve import Truth
from lsviz.ui import controls, state, surface_panel, text, trouble
from lsviz.ui.session import Session
from lsviz.views.columns import default_group


def group_column(session: Session) -> str:
    """The picker for the grouping column."""
    others = [name for name in session.table.columns if name not in (*session.columns.x, session.columns.y)]
    if not others:
        offers = {"Simulate two groups": trouble.simulated("groups"), "Open the penguins": trouble.example("penguins")}
        raise trouble.NeedsError(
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
        settings = {"min_value": -1e20, "max_value": 1e20, "step": 0.5, "format": "%g", "width": 160}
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


def knots_by_group(contrast: Contrast) -> str:
    return "; ".join(f"{label}: {by_axis(fit.model.partition.n_knots, 'knot')}" for label, fit in contrast.fits.items())


def verdict(contrast: Contrast) -> str:
    p_value, level = contrast.p_value, contrast.options.level
    finding = "differs from zero somewhere" if p_value < 1 - level else "could be zero everywhere"
    return (
        f"{contrast.formula} {finding} (test of no difference anywhere: {show_p(p_value, 1 / contrast.options.draws)})."
    )
