"""Above the page: what the file leaves open, each with buttons that settle it."""

from collections.abc import Iterable, Iterator
from itertools import islice

import streamlit as st

from lsviz.data.tables import ReadingNote, Repair, Table
from lsviz.data.tables.phrases import counted, listed, quoted
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar.upload.rereading import repair
from lsviz.ui.widgets import text

_MOST_SHOWN = 3  # the others wait until these are answered


def questions(session: Session) -> None:
    """A doubt is amber. An offer, such as another shape for the table, is blue."""
    if file := session.readable_file:
        _ask(_prompts(file, _in_use(session, file)), "file")


def choices_made(session: Session, file: Table) -> None:
    """What was decided on good evidence, and can still be undone."""
    _ask((note for note in file.notes_on(_in_use(session, file)) if note.repairs and not note.doubt), "choice")


def buttons(repairs: Iterable[Repair], key: str) -> None:
    for number, each in enumerate(repairs):
        st.button(each.label, key=f"answer-{key}-{number}", on_click=repair, args=(each.changes,))


def _in_use(session: Session, file: Table) -> list[str | None]:
    return [*session.columns.names, session.view.group] if session.has_columns else list(file.frame.columns)


def _ask(notes: Iterable[ReadingNote], place: str) -> None:
    for position, note in enumerate(islice(notes, _MOST_SHOWN)):
        key = f"{'doubt' if note.doubt else 'offer'}-{place}-{position}"
        with st.container(horizontal=True, vertical_alignment="center", key=key):
            if note.doubt:
                text.notes([note])
            else:
                text.info(note)
            buttons(note.repairs, key)


def _prompts(file: Table, in_use: list[str | None]) -> Iterator[ReadingNote]:
    """Notes on the columns in use, and on those that can't be used until the note is answered."""
    for question in file.questions:
        yield ReadingNote(question.message, question.columns, doubt=True, repairs=question.repairs)
    repairable = [note for note in file.notes if note.repairs and note.doubt]
    pressing = [note for note in repairable if note.concerns(in_use) or _stays_text(note, file)]
    if coded := [note for note in pressing if _codes(note)]:
        yield _one_question(coded, repairable)
    others = {str(note.repairs): note for note in pressing if not _codes(note)}  # one answer is asked for once
    yield from others.values()
    yield from file.offers


def _stays_text(note: ReadingNote, file: Table) -> bool:
    return any(name in file.frame and file.frame[name].dtype == "str" for name in note.columns)


def _codes(note: ReadingNote) -> dict[str, list[float]]:
    return note.repairs[0].changes.get("missing", {})


def _one_question(asked: list[ReadingNote], notes: list[ReadingNote]) -> ReadingNote:
    """The answer also holds for the other columns with the same codes, so they aren't asked about in turn."""
    by_column = {name: codes for note in asked for name, codes in _codes(note).items()}
    known = {code for codes in by_column.values() for code in codes}
    alike = {
        n: codes for note in notes for n, codes in _codes(note).items() if n not in by_column and known >= {*codes}
    }
    *earlier, last = asked
    words = " ".join([*(f"{note.rpartition('. ')[0]}." for note in earlier), last])
    if alike:
        words += f" It is also in {counted(len(alike), 'other column')} ({listed([*map(quoted, alike)], most=3)})."
    treat, keep = last.repairs
    every = by_column | alike
    repairs = [Repair(treat.label, {"missing": every}), Repair(keep.label, {"missing": {name: [] for name in every}})]
    return ReadingNote(words, every, doubt=True, repairs=repairs)
