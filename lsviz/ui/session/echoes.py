"""Tells a visitor's change of a widget from an echo of a value that the app put there.

The browser sends every widget's value with each request, and Streamlit calls back for each one that differs from the
server's copy, or has none. A request sent before the last run's results arrive therefore reports old values as changes:
the automatic knot count of a moment ago would switch the knots to manual.
"""

from collections import deque
from collections.abc import Callable
from typing import Any

import streamlit as st

_REMEMBERED = 10  # values of each widget: a browser can fall several runs behind while a key is held down


def drawn(key: str, value: Any) -> None:
    """Note the value that the app gives a widget."""
    values = _values(key)
    if not values or values[-1] != value:
        values.append(value)


def received(key: str, value: Any, apply: Callable[[], None]) -> None:
    """Apply a widget's change now, or leave it to ``resolve`` if the app gave the widget this value lately."""
    values = _values(key)

    def accept() -> None:
        values.clear()
        values.append(value)
        apply()

    if value not in values:
        accept()
    elif value != values[-1]:
        st.session_state.setdefault("doubtful changes", []).append(accept)


def account_for_request() -> None:
    """From the callback of an event that may change nothing, such as the end of a drag."""
    st.session_state["request accounted for"] = True


def resolve(accounted_for: bool) -> None:
    """After the callbacks: a return to an old value is the visitor's own if nothing else accounts for the request."""
    accounted_for |= st.session_state.pop("request accounted for", False)
    for accept in st.session_state.pop("doubtful changes", []):
        if not accounted_for:
            accept()


def _values(key: str) -> deque[Any]:
    return st.session_state.setdefault("drawn values", {}).setdefault(key, deque(maxlen=_REMEMBERED))
