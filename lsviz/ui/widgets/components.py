"""Mounts the app's own browser components, whose sources are in assets/chart/."""

from collections.abc import Callable
from functools import cache
from typing import Any

import streamlit as st

from lsviz.paths import ASSETS
from lsviz.ui.session import echoes

Event = dict[str, Any]


def mount(files: tuple[str, ...], key: str, data: dict[str, Any], on_event: Callable[[Event], None] | None) -> None:
    """Draw the component that these style sheets and scripts make. ``on_event`` runs before the next run."""

    def deliver() -> None:
        if on_event and (event := st.session_state[key].get("event")):
            echoes.account_for_request()
            on_event(event)

    # Registering the same definition again is free, and a new Streamlit runtime needs it.
    name = f"lsviz_{files[-1].removesuffix('.js')}"
    component = st.components.v2.component(
        name, css=_joined(files, ".css") or None, js=_joined(files, ".js"), isolate_styles=False
    )
    component(key=key, data=data, on_event_change=deliver)


@cache
def _joined(files: tuple[str, ...], suffix: str) -> str:
    return "\n".join((ASSETS / "chart" / name).read_text(encoding="utf-8") for name in files if name.endswith(suffix))
