"""Makes the browser's Back and Forward step through the views."""

from functools import cache

import streamlit as st

from lsviz.paths import ASSETS


def install() -> None:
    st.html(f"<script>{_script()}</script>", unsafe_allow_javascript=True)


@cache
def _script() -> str:
    return (ASSETS / "link" / "history.js").read_text(encoding="utf-8")
