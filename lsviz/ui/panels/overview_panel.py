"""The parts of Overview: the ranking, its panels and pairs, and where a click on each leads."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import streamlit as st

from lsviz.data.tables import usable_columns
from lsviz.engine.progress import report
from lsviz.engine.results.groups import MAX_GROUPS
from lsviz.engine.results.ranking import Entry, Ranking, Sketch
from lsviz.engine.words import count, listing
from lsviz.narrative import glance
from lsviz.plots import theme, thumbnails
from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import components, navigation, text
from lsviz.ui.widgets.controls import bound

_BATCH = 12  # panels; see assets/chart/cards.css
_WIDE = 5  # columns, from which an upload points to Overview
_BENDABLE = 5  # distinct values, from which a control is curved
_VISITED = "table seen in overview"
_SPLIT_TIP = "Rank on one half of the rows and fit on the other, so that the band in Explore keeps its guarantee."


def ranking_of(session: Session) -> Ranking:
    """Under splitting, of the half that isn't fitted. It serves every choice of x."""
    columns, rows = session.columns, session.tuning
    st.session_state[_VISITED] = session.table_key
    derived = [each.name for each in columns.derived]
    taken = [columns.y, *derived, *columns.design.roles.values(), *columns.design.controls]
    key = "ranking", columns.y, columns.log_y, columns.design, session.view.split
    return session.remembered(key, lambda: Ranking(rows.table, rows.y, rows.design, taken))


def pointer(session: Session) -> None:
    """For Explore, until the visitor has seen this upload's Overview."""
    width = len(session.table.columns)
    if session.view.source == "upload" and width >= _WIDE and st.session_state.get(_VISITED) != session.table_key:
        label = f"See all {width} columns in Overview"
        if st.button(label, key="to overview", type="tertiary", icon=":material/grid_view:"):
            navigation.open_page("overview", state.view())


def held(session: Session) -> None:
    """The controls, each with a button that lets it go."""
    controls = session.columns.design.controls
    if controls:
        with _row("Held fixed"):
            for name in controls:
                view = state.view().with_design(controls=tuple(other for other in controls if other != name))
                settings: dict[str, Any] = {
                    "icon": ":material/close:",
                    "icon_position": "right",
                    "help": "Let it vary again",
                }
                st.button(text.code(name), key=f"release {name}", on_click=state.show, args=(view,), **settings)


def pairs(session: Session, ranking: Ranking) -> None:
    if ranking.pairs:
        with _row("Better as a surface"):
            for position, pair in enumerate(ranking.pairs):
                label = f"{text.code(pair.first)} × {text.code(pair.second)} +{glance.percent(pair.gain)}"
                tip = "What a surface predicts beyond two separate curves. Opens their map."
                if st.button(label, key=f"surface {position}", help=tip):
                    navigation.open_page("explore", _with_x(session, pair.first, pair.second))


def caveat(session: Session, ranking: Ranking) -> None:
    split = session.view.split
    with st.container(horizontal=True, vertical_alignment="center"):
        words = "These panels use half of the rows and Explore the rest, so a pick made on these alone keeps its band."
        text.caption(words if split else glance.caveat(ranking))
        bound(st.toggle, "Pick on half of the rows", "pick on half", split, _split, help=_SPLIT_TIP)


def legend(session: Session, ranking: Ranking) -> None:
    adjusted = bool(session.columns.design.controls)
    level = f"{100 * session.view.options.level:g}%"
    design = session.columns.design.changed(controls=()).description
    text.quiet(
        [
            f"Each panel shows {ranking.sample.y_name} on the same axis. Click one to open it.",
            f"Its figure is the held-out R²{' that it adds' * adjusted}, on the rows where that column has a value.",
            f"Curves have a uniform {level} band and span the middle 98% of the rows.",
            f"Categories show their means with {level} intervals.",
            design,
            *session.data_notes,
            *glance.row_notes(ranking),
        ]
    )


def cards(session: Session, ranking: Ranking) -> None:
    """Each batch is sent as soon as it is ready."""
    entries, level = ranking.entries, session.view.options.level
    limits = thumbnails.shared_limits(entries)
    shared = {"ticks": thumbnails.y_ticks(limits), "colour": theme.FIT}
    named = {entry.name: entry for entry in entries}

    def clicked(event: components.Event) -> None:
        if entry := named.get(str(event.get("name"))):
            view = _holding(session, ranking, entry) if event.get("action") == "hold" else _opening(session, entry)
            state.show(view)
            st.session_state["page to open"] = view.address

    for first in range(0, len(entries), _BATCH):
        batch = []
        for position, entry in enumerate(entries[first : first + _BATCH], first):
            report(f"Drawing {position + 1} of {len(entries)}", position / len(entries))
            sketch = ranking.sketch(entry, level)
            share = max(entry.added, 0) / max(entries[0].added, 0.01)
            batch.append(_card(session, entry, sketch, limits) | {"share": share})
        components.mount("cards", f"cards-{first}", shared | {"cards": batch}, clicked)


def unusable(ranking: Ranking) -> None:
    by_reason: dict[str, list[str]] = {}
    for name, reason in ranking.unusable:
        by_reason.setdefault(reason, []).append(name)
    if by_reason:
        with st.container(gap="xxsmall"):
            text.section(f"{count(len(ranking.unusable), 'column')} not ranked")
            for reason, names in by_reason.items():
                text.caption(f"{reason[0].upper()}{reason[1:]}: {listing(names)}.")


def _row(label: str) -> Any:
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    with row.container(width="content"):
        text.caption(label)
    return row


def _split(on: bool) -> None:
    state.show(state.view().with_split(on))


def _card(session: Session, entry: Entry, sketch: Sketch | str, limits: thumbnails.Limits) -> dict[str, Any]:
    score, missing = glance.percent(entry.added), f"{entry.missing:.0%}" if entry.missing >= 0.01 else "under 1%"
    page = "Explore" if _is_covariate(session, entry) or len(entry.points) > MAX_GROUPS else "Groups"
    return {
        "name": entry.name,
        "score": f"+{score}" if session.columns.design.controls else score,
        "drawing": sketch if isinstance(sketch, str) else thumbnails.thumbnail(entry, sketch, limits),
        "words": glance.shape_words(entry, None if isinstance(sketch, str) else sketch.estimate),
        "missing": f"{missing} missing" if entry.missing else "",
        "clear": entry.clear,
        "opens": f"Open {entry.name} in {page}",
    }


def _is_covariate(session: Session, entry: Entry) -> bool:
    """Words can't be x, unless they are yes and no."""
    return entry.column.levels is None or (len(entry.points) == 2 and bool(usable_columns(session.table[[entry.name]])))


def _with_x(session: Session, *x: str) -> View:
    columns = session.columns
    return replace(state.view(), x=columns.x, y=columns.y).with_columns(x, columns.y, same_x=x == columns.x)


def _opening(session: Session, entry: Entry) -> View:
    """A category's groups are compared, or if they are too many for that, adjusted for."""
    if _is_covariate(session, entry):
        return replace(_with_x(session, entry.name), address="explore")
    view = state.view()
    if len(entry.points) <= MAX_GROUPS:
        return replace(view.with_groups(entry.name), address="groups")
    return replace(view.with_design(controls=(*view.design.controls, entry.name)), address="explore")


def _holding(session: Session, ranking: Ranking, entry: Entry) -> View:
    """A column that is held fixed can't stay x, so the next best takes its place there."""
    view, name, x = state.view(), entry.name, session.columns.x
    if name in x:
        others = (each.name for each in ranking.entries if each is not entry and _is_covariate(session, each))
        if not (rest := tuple(each for each in x if each != name) or tuple(islice(others, 1))):
            state.notify(f"{name} is the last column that can be x, so it can't be held fixed.")
            return view
        view = _with_x(session, *rest)
    if entry.column.levels is None and len(np.unique(entry.values)) >= _BENDABLE:
        return view.with_curved(name)
    return view.with_design(controls=(*view.design.controls, name))
