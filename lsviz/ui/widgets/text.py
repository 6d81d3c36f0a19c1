"""Sentences on the page. They may hold users' column names, so they never pass through Markdown."""

import re
from collections.abc import Iterable, Sequence
from html import escape
from itertools import accumulate

import streamlit as st

from lsviz.ui.widgets import sliders

_HEADING = ' role="heading" aria-level="2"'
_LINE = 100  # characters of a quiet line that are shown at first


def _block(kind: str, words: str, attributes: str = "", live: str = "") -> str:
    return f'<p class="lsviz-text lsviz-{kind}"{attributes}{_live(live)}>{escape(words)}</p>'


def _live(name: str) -> str:
    return f' data-live="{name}" data-commit="{sliders.last_commit()}"' if name else ""


def headline(words: str) -> None:
    """A slider's frame replaces it with its text named "headline"."""
    st.html(_block("headline", words, f'{_HEADING} aria-live="polite"', "headline"))


def section(words: str) -> None:
    st.html(_block("section", words, _HEADING))


def caption(words: str, live: str = "") -> None:
    """``live`` names the text in a slider's frame that replaces it."""
    st.html(_block("caption", words, live=live))


def quiet_texts(sentences: Sequence[str]) -> dict[str, str]:
    """The sentences that fit on one line as "caption", and the others as "details"."""
    sentences = list(dict.fromkeys(filter(None, sentences)))
    first = max(1, sum(length <= _LINE for length in accumulate(len(sentence) + 1 for sentence in sentences)))
    return {"caption": " ".join(sentences[:first]), "details": " ".join(sentences[first:])}


def quiet(sentences: Sequence[str]) -> None:
    """One line, with the rest behind "More". A slider's frame replaces both with its own ``quiet_texts``."""
    texts = quiet_texts(sentences)
    line, rest = (f"<span{_live(name)}>{escape(words)}</span>" for name, words in texts.items())
    if texts["details"]:
        st.html(f'<details class="lsviz-text lsviz-caption lsviz-quiet"><summary>{line} </summary>{rest}</details>')
    elif texts["caption"]:
        caption(texts["caption"], live="caption")


def info(words: str) -> None:
    st.html(_block("info", words))


def error(words: str) -> None:
    st.html(_block("error", words, ' role="alert"'))


def notes(sentences: Iterable[str]) -> None:
    if blocks := "".join(_block("note", sentence, ' role="note"') for sentence in sentences):
        st.html(blocks)


def plain(words: str) -> str:
    """A sentence for a widget's tooltip, which is Markdown, with all its punctuation escaped."""
    return re.sub(r"([!-/:-@[-`{-~])", r"\\\1", words)


def code(words: object) -> str:
    """Users' text for a widget's label, which is Markdown: only a code span keeps it literal."""
    flat = " ".join(str(words).split())[:60] or " "
    fence = "`" * (1 + max(map(len, re.findall("`+", flat)), default=0))
    return f"{fence} {flat} {fence}"
