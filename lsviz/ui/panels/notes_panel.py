"""The notes under a chart: routine facts in one quiet line, and each reason to doubt with a button that acts on it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from lsviz.data.missing_codes import is_code_note
from lsviz.engine.results.contrast import Contrast
from lsviz.engine.results.result import Fit, Result
from lsviz.settings.view import View
from lsviz.ui.session import state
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
    """A reason to doubt the band. ``remedy`` is a button's label, and the view that it opens."""

    text: str
    remedy: tuple[str, View] | None


def draw(session: Session, result: Result) -> None:
    with st.container(gap="small"):
        for position, doubt in enumerate(doubts(session, result)):
            with st.container(horizontal=True, vertical_alignment="center", key=f"doubt-{position}"):
                text.notes([doubt.text])
                if doubt.remedy:
                    label, view = doubt.remedy
                    st.button(label, key=f"remedy-{position}", on_click=state.show, args=(view,))
        if routine := facts(session, result):
            text.caption(" ".join(routine))


def all_notes(session: Session, result: Result) -> list[str]:
    """For the report, with the reader's notes that stand above the page."""
    above = [note for note in session.reading_notes(_grouping(result)) if note.repairs]
    return [*(doubt.text for doubt in doubts(session, result)), *above, *facts(session, result)]


def band_in_doubt(session: Session, result: Result) -> bool:
    """Whether a note denies that the band covers as its level says."""
    return any(doubts(session, result))


def facts(session: Session, result: Result) -> list[str]:
    """What was done to the data, which is no reason to doubt the result."""
    split = [_SPLIT] if session.view.split and not session.view.knots_saw_y else []
    return [*session.data_notes, *(note for note in _notes(session, result) if not _kind(note)), *split]


def doubts(session: Session, result: Result) -> Iterator[Doubt]:
    """Dependence comes first, since it can explain the others."""
    view = session.view
    resemblance = next((found for found in session.whole.resemblances if found.column != _grouping(result)), None)
    if resemblance:
        yield Doubt(resemblance.sentence, _allow_for(view, resemblance.role, resemblance.column))
    for note in _notes(session, result):
        if (kind := _kind(note)) and not (kind == "serial" and resemblance):
            yield Doubt(note, _remedy(kind, note, session, result))
    if view.knots_saw_y:
        label = "Start again" if view.split else "Split and start again"
        yield Doubt(_SPLIT_LATE if view.split else _PEEKED, (label, view.with_automatic_knots().with_split(True)))


def _notes(session: Session, result: Result) -> list[str]:
    """The reader's and the engine's. The reader itself asks about whatever it can repair, such as missing codes."""
    read = [note for note in session.reading_notes(_grouping(result)) if not note.repairs]
    return [*read, *(note for note in result.notes if not (session.view.source == "upload" and is_code_note(note)))]


def _grouping(result: Result) -> str | None:
    """Groups that are fitted apart may differ."""
    return result._column if isinstance(result, Contrast) else None


def _kind(note: str) -> str | None:
    if getattr(note, "doubt", None):
        return str(note.doubt)
    if "missing a feature" in note:
        return "more_knots"
    return "no_correction" if "ignores bias" in note else "serial" if "are correlated" in note else None


def _remedy(kind: str, note: str, session: Session, result: Result) -> tuple[str, View] | None:
    view = session.view
    match kind:
        case "more_knots":
            return "Use more knots", _more_knots(view, result)
        case "no_correction":
            return "Correct the bias", view.with_options(correction=View().options.correction)
        case "serial":
            pairs = zip(session.columns.x, result.axes, strict=True)
            along = next((name for name, axis in pairs if f"along {axis.name} " in note), session.columns.x[0])
            return _allow_for(view, "time", along)
    return None


def _allow_for(view: View, role: str, column: str) -> tuple[str, View]:
    label = f"Cluster by {text.code(column)}" if role == "cluster" else "Allow for time order"
    design = replace(view.design, cluster=None, time=None)
    return label, replace(view, design=design).with_design(**{role: column})


def _more_knots(view: View, result: Result) -> View:
    fits = list(result.fits.values()) if isinstance(result, Contrast) else [result]
    fit = max((fit for fit in fits if isinstance(fit, Fit)), key=lambda fit: fit.partition.n_knots)
    more = [fit.allowed_count(k + 1 + k // 2) for k in fit.partition.n_knots]
    if fit.movable_knots:
        return view.with_options(n_knots=more)
    return view.with_options(resolution=[k.bit_length() for k in more])
