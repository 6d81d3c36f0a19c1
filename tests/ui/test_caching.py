import asyncio
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser

from lsviz import Options
from lsviz.settings.view import View
from lsviz.ui.session import uploaded
from lsviz.ui.session.memo import MEGABYTE
from lsviz.ui.session.session import _SHARED, Session
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.widgets import server


def session(**options):
    return Session(View(options=Options(**options)), None)


def test_large_uploads_that_differ_in_one_value_give_different_results():
    table = pd.DataFrame({"x": np.arange(1_000_000), "y": np.arange(1_000_000) % 7})
    first = table.to_parquet()
    table.loc[654_321, "y"] += 1_000_000
    view = View(source="upload", options=Options(order=1, n_knots=0, correction="none"))
    means = [Session(view, Upload("t", file)).fit.predict([5]).estimate[0] for file in (first, table.to_parquet())]
    assert means[1] - means[0] == pytest.approx(1)


def test_the_level_does_not_refit():
    usual, wide = session(n_knots=4).fit, session(n_knots=4, level=0.99).fit
    assert wide.curve is usual.curve
    assert wide.critical_value > usual.critical_value


def test_the_knots_do_not_recompute_the_imse_curve():
    assert (
        session(n_knots=4).imse_profile
        is session(n_knots=9).imse_profile
        is session(knots=[0.5]).imse_profile
        is session().imse_profile
    )
    assert session(order=3).imse_profile is not session().imse_profile


def test_an_upload_is_read_once_and_kept_from_the_shared_cache(monkeypatch):
    reads, load = [], uploaded.load_table
    monkeypatch.setattr(uploaded, "load_table", lambda *arguments: reads.append(1) or load(*arguments))
    upload, before = (
        Upload("t.csv", b"x,y\n" + b"".join(b"%d,%d\n" % (i, i % 3) for i in range(50))),
        set(_SHARED._cache),
    )
    for n_knots in (1, 2):
        assert Session(View(source="upload", options=Options(n_knots=n_knots)), upload).fit.n_knots == n_knots
    assert len(reads) == 1
    assert set(_SHARED._cache) == before


def test_a_large_upload_stays_in_memory():
    async def body():
        yield b'--b\r\nContent-Disposition: form-data; name="f"; filename="t.csv"\r\n\r\n'
        yield b"1,2\n" * MEGABYTE
        yield b"\r\n--b--\r\n"

    async def receive():
        async with server.lifespan(None):
            form = await MultiPartParser(Headers({"content-type": "multipart/form-data; boundary=b"}), body()).parse()
        return form["f"]

    with ThreadPoolExecutor() as thread:  # Playwright may hold this thread's event loop
        file = thread.submit(asyncio.run, receive()).result()
    assert file.size == 4 * MEGABYTE
    assert not file.file._rolled
