"""Mounts the app's own browser components, and serves their sources: the ES modules in assets/chart/."""

from collections.abc import Callable
from functools import cache
from hashlib import blake2b
from typing import Any

import streamlit as st
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from lsviz.paths import ASSETS
from lsviz.ui.session import echoes

Event = dict[str, Any]
FOR_EVER = {"Cache-Control": "max-age=31536000, immutable"}
_SOURCES = {path.name: path.read_text(encoding="utf-8") for path in sorted((ASSETS / "chart").iterdir())}


def mount(name: str, key: str, data: dict[str, Any], on_event: Callable[[Event], None] | None) -> None:
    """Draw the component made by the module and style sheet of this name. ``on_event`` runs before the next run."""

    def deliver() -> None:
        if on_event and (event := st.session_state[key].get("event")):
            echoes.account_for_request()
            on_event(event)

    # Registering the same definition again is free, and a new Streamlit runtime needs it.
    component = st.components.v2.component(
        f"lsviz_{name}", css=_SOURCES[f"{name}.css"], js=_SOURCES["loader.js"], isolate_styles=False
    )
    component(key=key, data=data | {"script": f"lsviz/scripts-{_edition()}/{name}.js"}, on_event_change=deliver)


@cache
def _edition() -> str:
    """It changes with the sources, so that browsers may keep each address for ever."""
    return blake2b(repr(_SOURCES).encode(), digest_size=6).hexdigest()


async def _serve(request: Request) -> Response:
    source = _SOURCES.get(f"{request.path_params['name']}.js")
    if source is None:
        return Response("The app has no such script.", 404, media_type="text/plain")
    return Response(source, media_type="text/javascript", headers=FOR_EVER)


ROUTE = Route("/{base:path}lsviz/scripts-{edition}/{name}.js", _serve)
