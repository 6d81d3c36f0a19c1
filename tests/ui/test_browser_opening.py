"""Starting the app opens a browser at its address, unless the server is headless."""

import asyncio
from queue import Empty, Queue

import pytest
from streamlit.testing.v1.util import patch_config_options

from lsviz.ui.widgets import server


@pytest.mark.parametrize("headless", [False, True])
def test_the_browser_opens_at_the_port_in_use(headless, monkeypatch):
    async def start_and_stop():
        async with server.lifespan(None):
            pass

    opened = Queue()
    monkeypatch.setattr(server.webbrowser, "open", opened.put)
    monkeypatch.setattr(server, "_UNTIL_LISTENING", 0)
    with patch_config_options({"server.headless": headless, "server.port": 8600, "server.address": "127.0.0.1"}):
        asyncio.run(start_and_stop())
    if headless:
        with pytest.raises(Empty):
            opened.get(timeout=0.2)
    else:
        assert opened.get(timeout=10) == "http://127.0.0.1:8600"
