"""The app under a sub-path, as JupyterHub and nginx serve it."""

import sys
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

import lsviz
from tests.browser.driver import App, serve
from tests.hosting.proxy import proxy

PREFIX = "/user/ada/lsviz"


@pytest.mark.parametrize("base_url_path", [False, True])
def test_charts_frames_and_uploads_work_under_a_sub_path(address, browser, base_url_path):
    """Either the proxy strips the path, or the server is told of it."""
    with ExitStack() as stack:
        if base_url_path:
            command = (sys.executable, "-m", "lsviz", "--server.baseUrlPath", PREFIX)
            address, _ = stack.enter_context(serve(command, base=PREFIX))
        outside, strays = stack.enter_context(proxy(address, PREFIX, strip=not base_url_path))
        app = App(stack.enter_context(browser.new_page(viewport={"width": 1440, "height": 900})), outside)

        app.open(v=2, source="upload")
        table = lsviz.Simulation("line", n=40, noise=0.01).draw()
        app.upload("t.csv", table.to_csv(index=False).encode())
        app.chart("fit").wait_for()
        assert sorted(app.settle().values("fit", "Data")) == pytest.approx(sorted(table.y), abs=1e-3)
        app.frames_ready()
        assert any(url.startswith(f"{outside}/lsviz/frames/") for url in app.requests)
        assert not strays
        assert not app.errors

        if base_url_path:
            app.page.route("**/lsviz/plotly-*", lambda route: route.abort())
            app.page.goto(f"{outside}/tune")
            expect(app.page.get_by_role("alert").first).to_contain_text(f"could not be loaded from {outside}/lsviz/")
