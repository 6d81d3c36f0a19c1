"""Under a chart: the likeliest reason to doubt it with a button that mends the cause, and one quiet line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.dependence import Resemblance
from lsviz.engine.selection.jump_search import find_jump
from lsviz.errors import InputError
from lsviz.narrative.notes import Note, likeliest_first
from lsviz.narrative.results import Contrast, Result
from lsviz.narrative.wording import show_place
from lsviz.ui.panels.remedies import Remedy, allowing_for, opening, remedies, starting_again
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
_ROOT_CAUSES = ("reading", "missing_codes", "dominant_row", "jump", "heap")  # each can pass for dependence
_ALL_SHOWN = "all doubts shown"


class Doubt(NamedTuple):
    """A reason to doubt the band."""

    text: str
    remedies: Sequence[Remedy]


def draw(
    session: Session,
    result: Result,
    lead: str = "",
    details: Sequence[str] = (),
    offers: Sequence[Remedy] = (),
    amber: DeltaGenerator | None = None,
) -> None:
    """The quiet line has the page's ``lead``, the routine facts and the page's ``details``, beside any ``offers``.

    ``amber`` is a place for the doubts, higher up the page.
    """
    found = list(doubts(session, result))
    shown = found if st.session_state.get(_ALL_SHOWN) else found[:1]
    taken = {remedy.label for doubt in shown for remedy in doubt.remedies}
    own = [
        r._replace(tip=note) for note in _notes(session, result) if note.offer for r in remedies(note, session, result)
    ]
    offered = {offer.label: offer for offer in (*own, *offers) if offer.label not in taken}
    with (own_place := st.container(gap="xsmall")):
        for position, doubt in enumerate(shown):
            with (amber or own_place).container(
                horizontal=True, vertical_alignment="center", key=f"follows-doubt-{position}"
            ):
                text.notes([doubt.text])
                for number, remedy in enumerate(doubt.remedies):
                    _button(remedy, f"remedy-{position}" + (f"-{number}" if number else ""))
                if len(found) > 1 and not position:
                    label = "Fewer" if len(shown) > 1 else f"{len(found) - 1} more"
                    st.button(label, key="more-doubts", on_click=_show_all, args=(len(shown) == 1,), type="tertiary")
        with st.container(horizontal=True, gap="xsmall", key="quiet"):
            text.quiet([lead, *facts(session, result), *details])
            for number, offer in enumerate(offered.values()):
                _button(offer, f"offer-{number}")


def quiet_texts(session: Session, result: Result, lead: str, details: Sequence[str]) -> dict[str, str]:
    """What a slider's frame puts in the quiet line."""
    return text.quiet_texts([lead, *facts(session, result), *details])


def all_notes(session: Session, result: Result) -> list[str]:
    """For the report, with the reader's notes that stand above the page."""
    above = [note for note in session.reading_notes(_grouping(result)) if note.repairs]
    return [*(doubt.text for doubt in doubts(session, result)), *above, *facts(session, result)]


def band_in_doubt(session: Session, result: Result) -> bool:
    """Whether a note denies that the band covers as its level says."""
    return any(doubts(session, result)) or any(note.doubt for note in session.reading_notes(_grouping(result)))


def facts(session: Session, result: Result) -> list[str]:
    """What was done to the data, which is no reason to doubt the result."""
    split = [_SPLIT] if session.view.split and not session.knots_saw_y else []
    return [*session.data_notes, *(note for note in _notes(session, result) if not note.doubt), *split]


def doubts(session: Session, result: Result) -> Iterator[Doubt]:
    """One for each kind, the likeliest cause first."""
    view, kinds = session.view, defaultdict(list)
    for note in likeliest_first([*_notes(session, result), *_jump_note(session, result)]):
        if note.doubt:
            kinds[note.doubt].append(note)

    def doubt(kind: str) -> Doubt:
        notes = kinds.pop(kind)
        return Doubt(" ".join(notes), remedies(notes[0], session, result))

    yield from map(doubt, [kind for kind in kinds if kind in _ROOT_CAUSES])
    if session.knots_saw_y:
        yield Doubt(_SPLIT_LATE if view.split else _PEEKED, [starting_again(view)])
    unexplained = view.design.time is None or kinds.keys() & {"season", "unit_root", "left_serial"}
    if unexplained and not isinstance(result, Contrast) and (season := session.missed_season()):
        cycle, label, share = season
        kinds.pop("season", None)
        words = f"The {cycle} explains {share:.0%} of the scatter around the fit. The band takes that for noise."
        yield Doubt(words, [opening(label, session.seasons()[label])])
    if found := _resemblance(session, result):
        kinds.pop("panel", None)
        own = [note for note in kinds.pop("serial", []) if f"along {found.column} " in note]  # this fit's own figure
        yield Doubt(own[0] if own else found.sentence, [allowing_for(view, found.role, found.column)])
    yield from map(doubt, list(kinds))


def _button(remedy: Remedy, key: str) -> None:
    st.button(remedy.label, key=key, on_click=remedy.act, help=remedy.tip and text.plain(remedy.tip))


def _show_all(shown: bool) -> None:
    st.session_state[_ALL_SHOWN] = shown


def _notes(session: Session, result: Result) -> list[Note]:
    """The reader's and the engine's. The reader itself asks about whatever it can repair, such as missing codes."""
    read = [note for note in session.reading_notes(_grouping(result)) if not note.repairs]
    asked = session.view.source == "upload"
    own = [note for note in result.notes if note.offer != "unseen_tree"]  # the session knows what a tree has seen
    return [
        *(Note(note, "reading" if note.doubt else None) for note in read),
        *(note for note in own if not (asked and note.doubt == "missing_codes")),
    ]


def _jump_note(session: Session, result: Result) -> list[Note]:
    """The search runs here, after the charts have been sent."""
    if not session.view.allows("jumps"):
        return []
    for sample in _searched(session, result):
        if jump := find_jump(sample, session.view.breaks):
            rows_between = np.searchsorted(sample.x[0], result.jumps_along()) - np.searchsorted(sample.x[0], jump.at)
            if np.all(np.abs(rows_between) > 1):  # or else the fit can already jump there
                words = f"{result.y_name} seems to jump near {show_place(result, jump.at)}."
                return [Note(f"{words} The band can miss on both sides of it.", "jump", detail=jump.at)]
    return []


def _searched(session: Session, result: Result) -> Sequence[Sample]:
    """Under splitting, the guiding half. Dependence can pass for a jump, so any that is suspected is allowed for."""
    found = _resemblance(session, result)
    if isinstance(result, Contrast):
        return [] if found else result.samples
    if found:
        session = Session(session.view.with_design(**{found.role: found.column}), session.upload)
    with suppress(InputError):
        return [session.tuning.sample]
    return []


def _resemblance(session: Session, result: Result) -> Resemblance | None:
    return next((each for each in session.whole.resemblances if each.column != _grouping(result)), None)


def _grouping(result: Result) -> str | None:
    """Groups that are fitted apart may differ."""
    return result.group_name if isinstance(result, Contrast) else None
