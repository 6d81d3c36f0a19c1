"""Who is connected, and how long the server waits for those who aren't.

Streamlit keeps a disconnected session for ``server.disconnectedSessionTTL``, which is set to an hour so that an upload
outlives a laptop's sleep. Keeping every closed tab that long would fill the memory, so most are closed sooner here.
"""

import asyncio
import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from streamlit import config, runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from lsviz.ui.session.footprint import footprint
from lsviz.ui.session.memo import BUDGET, Entry, Memo, holding
from lsviz.ui.session.uploaded import Upload, current_upload

_WITHOUT_UPLOAD_SECONDS = 120  # the link restores all that matters of such a visit
_ROUND_SECONDS = 1


@dataclass
class Visitor:
    upload: Upload | None
    on_screen: set[Entry]
    seen: float
    size: int | None = None  # measured once they have gone


_visitors: dict[str, Visitor] = {}


def connection() -> Callable[[], bool]:
    """Made during a run. It says, in any thread, whether this visitor's tab is still connected."""
    identity = _identity()
    return lambda: identity is None or not runtime.exists() or runtime.get_instance().is_active_session(identity)


@contextmanager
def attended() -> Iterator[None]:
    """Around a run: hold the results that it used until another run is complete."""
    identity, upload = _identity(), current_upload()
    with holding() as used:
        visitor = _visitors.setdefault(identity or "", Visitor(upload, used, time.monotonic()))
        visitor.upload = upload
        yield
        visitor.on_screen = used


async def close_departed() -> None:
    """Runs for as long as the server does."""
    while True:
        await asyncio.sleep(_ROUND_SECONDS)
        if _close_overdue() > BUDGET.limit / 50:
            gc.collect()  # a session is a reference cycle


def _close_overdue() -> int:
    """Returns the bytes that they held."""
    server, now, absent = runtime.get_instance(), time.monotonic(), {}
    for identity, visitor in list(_visitors.items()):
        if server.is_active_session(identity):
            visitor.seen, visitor.size = now, None
        else:
            absent[identity] = visitor
    closing = overdue(absent, now, config.get_option("server.disconnectedSessionTTL"), BUDGET.limit)
    for identity in closing:
        server.close_session(identity)
    return sum(_visitors.pop(identity).size or 0 for identity in closing)


def overdue(absent: dict[str, Visitor], now: float, seconds: float, room: float) -> list[str]:
    """Those to wait for no longer. If memory is short, uploads are kept first, and then the latest to leave."""
    closing = []
    for identity, visitor in sorted(absent.items(), key=lambda item: (item[1].upload is None, -item[1].seen)):
        if visitor.size is None:
            visitor.size = footprint((visitor.upload, visitor.on_screen), apart=(Memo,)).total
        patience = seconds if visitor.upload else min(seconds, _WITHOUT_UPLOAD_SECONDS)
        if now - visitor.seen > patience or visitor.size > room:
            closing.append(identity)
        else:
            room -= visitor.size
    return closing


def _identity() -> str | None:
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else None
