"""Sentences on the page. They may hold users' column names, so they never pass through Markdown."""

import re
from collections.abc import Iterable
from html import escape

import streamlit as st

from lsviz.ui.widgets import sliders

_HEADING = ' role="heading" aria-level="2"'


def _block(kind: str, words: str, attributes: str = "", live: str = "") -> str:
    if live:
        attributes += f' data-live="{live}" data-commit="{sliders.last_commit()}"'
    return f'<p class="lsviz-text lsviz-{kind}"{attributes}>{escape(words)}</p>'


def headline(words: str) -> None:
    """A slider's frame replaces it with its text named "headline"."""
    st.html(_block("headline", words, f'{_HEADING} aria-live="polite"', "headline"))


def section(words: str) -> None:
    st.html(_block("section", words, _HEADING))


def caption(words: str, live: str = "") -> None:
    """``live`` names the text in a slider's frame that replaces it."""
    st.html(_block("caption", words, live=live))


def info(words: str) -> None:
    st.html(_block("info", words))


def error(words: str) -> None:
    st.html(_block("error", words, ' role="alert"'))


def notes(sentences: Iterable[str]) -> None:
    if blocks := "".join(_block("note", sentence, ' role="note"') for sentence in sentences):
        st.html(blocks)


def code(words: object) -> str:
    """Users' text for a widget's label, which is Markdown: only a code span keeps it literal."""
    flat = " ".join(str(words).split())[:60] or " "
    fence = "`" * (1 + max(map(len, re.findall("`+", flat)), default=0))
    return f"{fence} {flat} {fence}"
