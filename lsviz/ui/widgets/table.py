"""A small table of text. It is plain HTML, so that it can be copied and read aloud, and users' text stays text."""

from html import escape

import pandas as pd
import streamlit as st

from lsviz.paths import ASSETS


def html_table(frame: pd.DataFrame, label: str, words: bool = False) -> None:
    """Columns are set to the right, as numbers are, unless they hold ``words``."""
    head = "".join(f'<th scope="col">{escape(str(name))}</th>' for name in frame.columns)
    rows = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in frame.to_numpy())
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    kind = "lsviz-table lsviz-words" if words else "lsviz-table"
    st.html(ASSETS / "findings.css")
    st.html(
        f'<div class="{kind}" role="region" aria-label="{escape(label)}" tabindex="0">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
