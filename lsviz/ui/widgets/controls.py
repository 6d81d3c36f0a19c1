"""Widgets that show a part of the view and write changes back to it, so that links and files carry them."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from inspect import signature
from typing import Any, TypeVar

import streamlit as st

from lsviz.errors import InputError
from lsviz.ui.session import echoes, state

Value = TypeVar("Value")
Number = TypeVar("Number", int, float)
Widget = Callable[..., Any]


def bound(widget: Widget, label: str, key: str, value: Any, changed: Callable[[Any], None], **settings: Any) -> None:
    """Draw a widget at ``value``, and call ``changed`` with its new value when the visitor moves it."""
    # Writing on every run would undo a change that the browser made while this run was under way.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    echoes.drawn(key, value)
    # The browser may mount the widget afresh at any time, and then starts it from its default.
    parameters = _parameters(widget)
    if "index" in parameters:
        settings["index"] = None if value is None else settings["options"].index(value)
    else:
        settings["default" if "default" in parameters else "value"] = value

    def apply(new: Any) -> None:
        try:
            changed(new)
        except InputError as error:
            state.notify(str(error))

    def deliver() -> None:
        new = st.session_state[key]
        if isinstance(new, list) or new in settings.get("options", [new]):  # not a label that has since changed
            echoes.received(key, new, lambda: apply(new))

    widget(label, key=key, on_change=deliver, **settings)


def choose(
    widget: Widget,
    label: str,
    key: str,
    labels: Mapping[Any, str],
    value: Any,
    changed: Callable[[Any], None],
    **settings: Any,
) -> None:
    """A selectbox, select slider or segmented control over stable values with these labels."""
    if "selection_mode" in _parameters(widget):  # a click on the chosen button would otherwise leave no choice
        settings = {"required": True, **settings}
    bound(widget, label, key, value, changed, options=list(labels), format_func=labels.__getitem__, **settings)


def pick(name: str, label: str, labels: Mapping[Value, str], widget: Widget | None = None, **settings: Any) -> Value:
    """A page's own choice, which is the first by default. A segmented control unless ``widget`` says otherwise."""
    by_text = {str(value): value for value in labels}
    default = settings.pop("default", next(iter(labels)))
    value = stored(name, by_text.__getitem__, default)
    choose(widget or st.segmented_control, label, f"page.{name}", labels, value, _store(name, default), **settings)
    return value


def pick_many(
    name: str, label: str, labels: Mapping[str, str], default: Sequence[str] = (), **settings: Any
) -> list[str]:
    """A page's own set of choices."""
    chosen = stored(name, lambda text: [key for key in labels if key in text.split(",")], list(default))
    store = _store(name, ",".join(default))

    def changed(keys: list[str]) -> None:
        store(",".join(key for key in labels if key in keys))

    bound(
        st.pills,
        label,
        f"page.{name}",
        chosen,
        changed,
        options=list(labels),
        format_func=labels.__getitem__,
        selection_mode="multi",
        **settings,
    )
    return chosen


def switch(name: str, label: str, default: bool = False, **settings: Any) -> bool:
    """A page's own toggle."""
    value = stored(name, {"True": True, "False": False}.__getitem__, default)
    bound(st.toggle, label, f"page.{name}", value, _store(name, default), **settings)
    return value


def number(
    name: str, label: str, low: Number, high: Number, default: Number, widget: Widget | None = None, **settings: Any
) -> Number:
    """A page's own number. A slider unless ``widget`` says otherwise."""
    value = max(low, min(high, stored(name, type(default), default)))
    bound(
        widget or st.slider, label, f"page.{name}", value, _store(name, None), min_value=low, max_value=high, **settings
    )
    return value


def stored(name: str, read: Callable[[str], Value], default: Value) -> Value:
    """A page's own setting, or its default if the view has none that can be read."""
    try:
        return read(dict(state.view().page)[name])
    except (KeyError, ValueError):
        return default


def _store(name: str, default: object) -> Callable[[Any], None]:
    return lambda value: state.show(state.view().with_page(name, None if value == default else str(value)))


@lru_cache(maxsize=32)
def _parameters(widget: Widget) -> frozenset[str]:
    return frozenset(signature(widget).parameters)
