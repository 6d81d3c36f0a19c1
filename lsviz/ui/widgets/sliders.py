"""Sliders that the charts follow during a drag. The server hears of a move only when the slider is let go."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import streamlit as st

from lsviz.ui.widgets import components, frames


@dataclass(frozen=True)
class Slider:
    """``words`` names each stop from ``low`` up, and ``frames`` gives its frame's id, or None if it has none.

    ``status`` follows the value until the slider moves, and ``reset`` labels a button that sets it to None.
    """

    key: str
    label: str
    tip: str
    low: int
    value: int
    words: Sequence[str]
    frames: Sequence[str | None]
    status: str = ""
    reset: str | None = None
    shows_value: bool = True
    plays: bool = False


def draw(
    sliders: Sequence[Slider],
    makers: Mapping[str, frames.Maker],
    on_change: Callable[[str, int | None], None],
    ahead: int,
    eager: bool,
) -> None:
    """``makers`` makes the frame of each id. ``on_change`` gets a slider's key and its new value.

    The ``ahead`` nearest frames are fetched after the first paint or, unless ``eager``, once the visitor reaches for
    a slider. The others are fetched when the thumb comes to them.
    """

    def commit(event: components.Event) -> None:
        st.session_state["slider commit"] = event["commit"]
        for key, value in event["moves"]:
            on_change(key, value)

    data = {"sliders": [vars(slider) for slider in sliders], "frames": frames.offer(makers), "commit": last_commit()}
    components.mount("sliders", "sliders", data | {"ahead": ahead, "eager": eager}, commit)


def last_commit() -> int:
    """The number of the last release that the server has applied. What carries an older one is out of date."""
    return st.session_state.get("slider commit", 0)
