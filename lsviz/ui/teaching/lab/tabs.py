"""The lab's three tabs, and the studies under each. A link names the study."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import row
from lsviz.ui.teaching.lab import approximation, bands, compare, knots, rates, related_rows, reproduction
from lsviz.ui.widgets import controls


class Experiment(NamedTuple):
    tab: str
    title: str
    draw: Callable[[Session], None]


EXPERIMENTS = {
    "bands": Experiment("Your band", "Does it cover?", bands.draw),
    "approximation": Experiment("Your band", "Its critical value", approximation.draw),
    "corrections": Experiment("Compare", "Corrections", compare.draw_corrections),
    "knots": Experiment("Compare", "Numbers of knots", knots.draw),
    "dependence": Experiment("Compare", "Related rows", related_rows.draw),
    "partitions": Experiment("Compare", "Grid and tree", compare.draw_partitions),
    "table1": Experiment("The paper", "Table 1", reproduction.draw),
    "procedures": Experiment("The paper", "Its procedure and ours", compare.draw_procedures),
    "rates": Experiment("The paper", "Rates of convergence", rates.draw),
}
_FIRST = next(iter(EXPERIMENTS))


def chosen() -> Experiment:
    """Draws the tabs, and the list of this tab's studies."""
    name = controls.stored("lab", str, _FIRST)
    name = name if name in EXPERIMENTS else _FIRST
    tab = EXPERIMENTS[name].tab
    tabs = {each.tab: each.tab for each in EXPERIMENTS.values()}
    titles = {key: each.title for key, each in EXPERIMENTS.items() if each.tab == tab}
    with row():
        controls.choose(st.segmented_control, "Tab", "lab-tab", tabs, tab, _open_tab, label_visibility="collapsed")
        controls.choose(st.selectbox, "Study", "page.lab", titles, name, _open, label_visibility="collapsed", width=260)
    return EXPERIMENTS[name]


def _open_tab(tab: str) -> None:
    _open(next(name for name, each in EXPERIMENTS.items() if each.tab == tab))


def _open(name: str) -> None:
    state.show(state.view().with_page("lab", None if name == _FIRST else name))
