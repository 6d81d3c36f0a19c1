"""A selectbox for one of the fit's options."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from lsviz.engine.inputs.options import Options
from lsviz.ui.session import state
from lsviz.ui.widgets import controls


def option(options: Options, name: str, label: str, labels: Mapping[Any, str], tip: str, **settings: Any) -> None:
    """A value that came from a link or a file is listed even if it isn't one of the usual ones."""
    value = getattr(options, name)
    listed = {**labels, value: labels.get(value, str(value))}
    # A selectbox reads None as "nothing picked", so the automatic choice goes by another name.
    listed = {"default" if key is None else key: words for key, words in listed.items()}

    def changed(new: Any) -> None:
        state.change_options(**{name: None if new == "default" else new})

    controls.choose(
        st.selectbox, label, name, listed, "default" if value is None else value, changed, help=tip, **settings
    )
