"""What a page would show at the other stops of its sliders, made on request and sent over HTTP.

The browser asks for frames after the first paint, nearest first. They are made one at a time, and only while no page
is being drawn, so that one visitor's spare frames never hold up another's answer.
"""

import asyncio
import gzip
import json
import logging
import secrets
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

import streamlit as st
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from lsviz.errors import InputError
from lsviz.plots.theme import Figure, to_json
from lsviz.ui.session import jobs, visitors

MOST_SECONDS = 2.0  # a costlier stop has no frame: it is fitted when the slider is let go
_PATH = "lsviz/frames/"
_BATCH_SECONDS = 0.15  # a reply leaves once it has taken this long
_YIELD_SECONDS = 1.5  # a run that lasts longer, such as the lab's, is no longer waited for


@dataclass(frozen=True)
class Frame:
    """Figures by chart name, sentences by their ``live`` name, and the stops that other sliders move to."""

    charts: Mapping[str, Figure]
    texts: Mapping[str, str] = field(default_factory=dict)
    sliders: Mapping[str, int] = field(default_factory=dict)


Maker = Callable[[], Frame]


@dataclass
class _Offer:
    """One visitor's frames. Their session holds the only reference, and only their browser knows the token."""

    token: str = field(default_factory=secrets.token_urlsafe)
    connected: Callable[[], bool] = field(default_factory=visitors.connection)
    makers: Mapping[str, Maker] = field(default_factory=dict)


_offers: WeakValueDictionary[str, _Offer] = WeakValueDictionary()
_runs: dict[threading.Thread, float] = {}
_turn = asyncio.Lock()


def offer(makers: Mapping[str, Maker]) -> str:
    """Put these frames in place of the visitor's last ones, and return the address to ask for them at."""
    own = st.session_state.setdefault("frames on offer", _Offer())
    own.makers, _offers[own.token] = makers, own
    return _PATH + own.token


def yield_to_this_run() -> None:
    """Hold back everyone's spare frames until the calling script has ended."""
    for thread in list(_runs):
        if not thread.is_alive():
            _runs.pop(thread, None)
    _runs[threading.current_thread()] = time.monotonic()


class Batch:
    """Frames as JSON. A trace that several of them share, such as the data, is sent once."""

    def __init__(self, wanted: Callable[[], bool] = lambda: True) -> None:
        self._wanted = wanted
        self._places: dict[str, int] = {}
        self._frames: list[str] = []

    def add(self, name: str, make: Maker) -> None:
        try:
            with jobs.asking_if_overdue(), jobs.running(self._wanted, MOST_SECONDS):
                frame = make()
            charts = {chart: self._shared(figure) for chart, figure in frame.charts.items()}
            packed = to_json({"charts": charts, "texts": dict(frame.texts), "sliders": dict(frame.sliders)})
        except jobs.CancelledError:
            return
        except InputError as error:
            packed = json.dumps({"refusal": str(error)})
        except Exception:
            logging.getLogger("lsviz").exception("A frame failed")
            packed = json.dumps({"refusal": "This fit can't be shown in advance."})
        self._frames.append(f"{json.dumps(name)}:{packed}")

    def text(self) -> str:
        return f'{{"traces":[{",".join(self._places)}],"frames":{{{",".join(self._frames)}}}}}'

    def _shared(self, figure: Figure) -> Figure:
        places = [self._places.setdefault(to_json(trace), len(self._places)) for trace in figure["data"]]
        return {"data": places, "layout": figure["layout"]}


async def _serve(request: Request) -> Response:
    """As many of the frames in ``ids`` as a short while allows. With ``now``, a visitor is waiting for them."""
    own = _offers.get(request.path_params["token"])
    if own is None:
        return Response(status_code=404)
    batch, due = Batch(own.connected), time.monotonic() + _BATCH_SECONDS
    for name in request.query_params.get("ids", "").split(","):
        if "now" in request.query_params:
            await _add(batch, own, name, request)
        else:
            async with _turn:
                while _page_is_being_drawn():
                    await asyncio.sleep(0.02)
                await _add(batch, own, name, request)
        if time.monotonic() > due:
            break
    body, headers = batch.text().encode(), {"Cache-Control": "no-store"}
    if "gzip" in request.headers.get("Accept-Encoding", ""):  # Streamlit's own, slower level adds a tenth to the wait
        body, headers = gzip.compress(body, 1), headers | {"Content-Encoding": "gzip"}
    return Response(body, media_type="application/json", headers=headers)


async def _add(batch: Batch, own: _Offer, name: str, request: Request) -> None:
    if (make := own.makers.get(name)) and not await request.is_disconnected():
        await run_in_threadpool(batch.add, name, make)


def _page_is_being_drawn() -> bool:
    since = time.monotonic() - _YIELD_SECONDS
    return any(start > since and thread.is_alive() for thread, start in list(_runs.items()))


ROUTE = Route(f"/{{base:path}}{_PATH}{{token}}", _serve)
