"""Sentences on the page. They may hold users' column names, so they never pass through Markdown."""

import re
from collections.abc import Iterable
from html import escape

import streamlit as st


def _block(kind: str, words: str, role: str = "") -> str:
    return f'<p class="lsviz-text lsviz-{kind}"{f" role={role}" if role else ""}>{escape(words)}</p>'


def headline(words: str) -> None:
    st.html(_block("headline", words, "status"))


def section(words: str) -> None:
    st.html(_block("section", words))


def caption(words: str) -> None:
    st.html(_block("caption", words))


def info(words: str) -> None:
    st.html(_block("info", words))


def error(words: str) -> None:
    st.html(_block("error", words, "alert"))


def notes(sentences: Iterable[str]) -> None:
    if blocks := "".join(_block("note", sentence, "note") for sentence in sentences):
        st.html(blocks)


def code(words: object) -> str:
    """Users' text for a widget's label, which is Markdown: only a code span keeps it literal."""
    flat = " ".join(str(words).split())[:60] or " "
    fence = "`" * (1 + max(map(len, re.findall("`+", flat)), default=0))
    return f"{fence} {flat} {fence}"
