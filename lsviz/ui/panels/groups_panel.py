"""The parts of the Groups page: choosing the groups and their weights, and the two charts."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from lsviz.engine.results.groups import MAX_GROUPS
from lsviz.errors import InputError
from lsviz.narrative.results import Contrast, Fit
from lsviz.plots.curve import captions, curve_figure
from lsviz.plots.groups import groups_figure
from lsviz.plots.section import Truth
from lsviz.plots.theme import Figure
from lsviz.settings.design import level_text
from lsviz.settings.variables import default_group
from lsviz.ui.panels import layers_panel, notes_panel, surface_panel
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, errors, text
from lsviz.ui.widgets.frames import Frame


def group_column(session: Session) -> str:
    """The picker for the grouping column."""
    others = [name for name in session.table.columns if name not in (*session.columns.x, session.columns.y)]
    column = session.view.group
    if others and column not in others:
        column = session.whole.memo.get("group", lambda: _usual_group(session, others))
    if column not in others:
        offers = {"Simulate two groups": errors.simulated("groups"), "Open the penguins": errors.example("penguins")}
        needed = f"a column that sorts the rows into 2 to {MAX_GROUPS} groups"
        raise errors.NeedsError(f"Comparing groups takes {needed}, and this data has none.", offers)
    names = {name: name for name in others}
    controls.choose(st.selectbox, "Group by", "group", names, column, _group_by, width=180)
    return str(column)


def _usual_group(session: Session, others: list[str]) -> str | None:
    """None if no column has a number of values that can be compared among the rows that are kept."""
    column = default_group(session.view, session.whole.table[others], MAX_GROUPS)
    return column if 2 <= session.whole.table[column].nunique() <= MAX_GROUPS else None


def _group_by(column: str) -> None:
    state.show(state.view().with_groups(column))


def weights(session: Session, column: str) -> tuple[float, ...]:
    """One number for each group, set by naming two groups or one by one."""
    labels = session.inference.groups(column).labels
    values = tuple(map(float, session.group_weights(column)))
    with st.container(horizontal=True, width="content"):
        _pair_pickers(column, labels, values)

    def changed(position: int, value: float) -> None:
        state.show(state.view().with_groups(column, labels, (*values[:position], value, *values[position + 1 :])))

    with st.popover("Other weights", key="weights-menu"):
        text.caption("The contrast is the sum of each curve times its weight. A weight of 0 leaves a group out.")
        with st.container(horizontal=True, width=480):
            for position, label in enumerate(labels):
                name, settings = (
                    f"Weight of {text.code(level_text(label))}",
                    {"step": 0.5, "format": "%g", "width": 145},
                )
                set_weight = partial(changed, position)
                controls.bound(st.number_input, name, f"weight-{position}", values[position], set_weight, **settings)
    return values


def _pair_pickers(column: str, labels: list[Any], values: tuple[float, ...]) -> None:
    """Picking the group that is on the other side swaps the two. Under other weights, both boxes are blank."""
    is_pair = sorted(value for value in values if value) == [-1, 1]
    names = [level_text(label) for label in labels]
    pair = [values.index(1), values.index(-1)] if is_pair else None

    def picked(side: int, name: str) -> None:
        new, position = list(pair or (1, 0)), names.index(name)
        if new[1 - side] == position:
            new.reverse()
        new[side] = position
        state.show(state.view().with_groups(column, labels, _difference(new[0], new[1], len(labels))))

    for side, (label, key) in enumerate((("Compare", "compare-first"), ("with", "compare-second"))):
        settings = {"width": 160, "placeholder": "Other weights"}
        chosen = names[pair[side]] if pair else None
        controls.choose(
            st.selectbox, label, key, dict(zip(names, names, strict=True)), chosen, partial(picked, side), **settings
        )


def _difference(first: int, second: int, groups: int) -> tuple[float, ...]:
    return tuple(float((position == first) - (position == second)) for position in range(groups))


@dataclass(frozen=True)
class Display:
    """The page's own choices. With several covariates it shows a slice ``along`` one, with the others ``held``."""

    column: str
    weights: tuple[float, ...]
    layers: list[str]
    along: int
    held: list[float]

    @classmethod
    def chosen(cls, session: Session, column: str, weights: tuple[float, ...]) -> "Display":
        contrast = session.contrast(column, weights)
        layers = layers_panel.chosen(contrast, truth(session, contrast) is not None)
        along = controls.stored("along", {str(axis): axis for axis in range(session.d)}.__getitem__, 0)
        return cls(column, weights, layers, along, surface_panel.held(contrast) if session.d > 1 else [])

    def frame(self, session: Session) -> Frame:
        contrast, charts = session.contrast(self.column, self.weights), self.charts(session)
        return Frame(charts, notes_panel.quiet_texts(session, contrast, *self.caption(session, charts)))

    def charts(self, session: Session) -> dict[str, Figure]:
        """The charts named "groups" and "contrast"."""
        contrast = session.contrast(self.column, self.weights)
        own = groups_figure(contrast, _all_fits(session, self.column, contrast), self.along, self.held, self.layers)
        combined = curve_figure(contrast, truth(session, contrast), None, self.layers, self.along, self.held)
        return {"groups": own, "contrast": combined}

    def caption(self, session: Session, charts: dict[str, Figure]) -> tuple[str, list[str]]:
        """The quiet line's first sentence, and what follows the routine facts."""
        contrast = session.contrast(self.column, self.weights)
        return f"Judge a gap by the band of {contrast.formula}: the groups' own can overlap where they differ.", [
            f"Each group is fitted alone ({contrast.sizes}), and they are compared on the range that they share.",
            captions(charts["groups"]),
            surface_panel.SLICE_CAPTION if session.d > 1 else "",
            contrast.assumption,
        ]


def frames(session: Session, column: str, weights: tuple[float, ...]) -> Callable[[Session], Frame] | None:
    """None while there is no contrast: the page says why, under the sliders."""
    try:
        return Display.chosen(session, column, weights).frame
    except InputError:
        return None


def slice_controls(contrast: Contrast) -> None:
    """The covariate to look along, and where the others are held."""
    first, *others = st.columns(len(contrast.axes))
    with first:
        along = controls.pick("along", "Look along", dict(enumerate(axis.name for axis in contrast.axes)), st.selectbox)
    for axis, column in zip((a for a in range(len(contrast.axes)) if a != along), others, strict=True):
        with column:
            surface_panel.hold_slider(contrast, axis)


def truth(session: Session, contrast: Contrast) -> Truth | None:
    """The true contrast, if these are a simulation's own groups."""
    simulation, terms = session.simulation, contrast.weights.items()
    if simulation is None or session.truth is None or not set(contrast.weights) <= {"A", "B"}:
        return None
    return lambda x, deriv: np.sum([w * simulation.group_mean(group, x, deriv) for group, w in terms], axis=0)


def _all_fits(session: Session, column: str, contrast: Contrast) -> dict[Any, Fit]:
    """Each group's fit by its label, with those of weight 0 if they can be fitted."""
    fits, groups = contrast.fits, session.inference.groups(column)
    for position, label in enumerate(groups.labels):
        if label not in fits:
            with suppress(InputError):
                fits[label] = session.inference.group_fit(column, position, contrast.options)
    return {label: fits[label] for label in groups.labels if label in fits}
