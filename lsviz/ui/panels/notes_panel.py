"""The notes under a chart: routine facts in one quiet line, and each reason to doubt with a button that acts on it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import streamlit as st

from lsviz.narrative.notes import Note
from lsviz.narrative.results import Contrast, Result
from lsviz.ui.panels.remedies import Remedy, allowing_for, log_scale, remedy, starting_again
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import text

_SPLIT = "Sample splitting is on: half of the rows guide the knots, and the fit and its band use the rest."
_PEEKED = (
    "Knots placed by looking at y void the band's guarantee. For a band that you can quote, "
    "tune them on one half of the rows and fit the other."
)
_SPLIT_LATE = (
    "These knots were placed before the rows were split as they are now, so they have seen the fitted half and the "
    "band's guarantee is still void."
)


class Doubt(NamedTuple):
    """A reason to doubt the band."""

    text: str
    remedy: Remedy | None


def draw(session: Session, result: Result) -> None:
    found, logs = list(doubts(session, result)), log_scale(session)
    with st.container(gap="small"):
        for position, doubt in enumerate(found):
            with st.container(horizontal=True, vertical_alignment="center", key=f"doubt-{position}"):
                text.notes([doubt.text])
                if doubt.remedy:
                    st.button(doubt.remedy.label, key=f"remedy-{position}", on_click=doubt.remedy.act)
        if routine := facts(session, result):
            text.caption(" ".join(routine))
        if logs and logs.label not in [doubt.remedy.label for doubt in found if doubt.remedy]:
            with st.container(horizontal=True, vertical_alignment="center"):
                text.caption(f"Half of the rows lie in the lowest tenth of the range of {result.axes[0].name}.")
                st.button(logs.label, key="logs", on_click=logs.act)


def all_notes(session: Session, result: Result) -> list[str]:
    """For the report, with the reader's notes that stand above the page."""
    above = [note for note in session.reading_notes(_grouping(result)) if note.repairs]
    return [*(doubt.text for doubt in doubts(session, result)), *above, *facts(session, result)]


def band_in_doubt(session: Session, result: Result) -> bool:
    """Whether a note denies that the band covers as its level says."""
    return any(doubts(session, result)) or any(note.doubt for note in session.reading_notes(_grouping(result)))


def facts(session: Session, result: Result) -> list[str]:
    """What was done to the data, which is no reason to doubt the result."""
    split = [_SPLIT] if session.view.split and not session.view.knots_saw_y else []
    return [*session.data_notes, *(note for note in _notes(session, result) if not note.doubt), *split]


def doubts(session: Session, result: Result) -> Iterator[Doubt]:
    """One for each kind. Dependence comes first, since it can explain the others."""
    view, kinds = session.view, defaultdict(list)
    for note in _notes(session, result):
        if note.doubt:
            kinds[note.doubt].append(note)
    if found := next((each for each in session.whole.resemblances if each.column != _grouping(result)), None):
        kinds.pop("serial", None)
        yield Doubt(found.sentence, allowing_for(view, found.role, found.column))
    for kind, notes in kinds.items():
        words = " ".join(notes)
        yield Doubt(words, remedy(kind, words, session, result))
    if view.knots_saw_y:
        yield Doubt(_SPLIT_LATE if view.split else _PEEKED, starting_again(view))


def _notes(session: Session, result: Result) -> list[Note]:
    """The reader's and the engine's. The reader itself asks about whatever it can repair, such as missing codes."""
    read = [note for note in session.reading_notes(_grouping(result)) if not note.repairs]
    asked = session.view.source == "upload"
    return [
        *(Note(note, "reading" if note.doubt else None) for note in read),
        *(note for note in result.notes if not (asked and note.doubt == "missing_codes")),
    ]


def _grouping(result: Result) -> str | None:
    """Groups that are fitted apart may differ."""
    return result.group_name if isinstance(result, Contrast) else None
