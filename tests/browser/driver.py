"""Starts the real app on a free local port, and drives it in Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import numpy as np
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from playwright.sync_api import expect

QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
TIMEOUT = int(os.environ.get("BROWSER_TIMEOUT_MS", 60_000))
expect.set_options(timeout=TIMEOUT)
# Long waits poll these scripts: each failed try of ``expect`` describes the whole page, and slows what it waits for.
_POLL_MS = 30
_SHOWS = r"(words) => document.querySelector('[data-testid=stMain]')?.textContent.replace(/\s+/g, ' ').includes(words)"
_REDRAWN = """([name, before]) =>
    ![before, undefined].includes(document.querySelector(`[data-chart="${name}"]`)?.dataset.draws)"""
IDLE = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
    && !document.querySelector('.lsviz-behind, .lsviz-moving, .lsviz-drawing')
    && [...document.querySelectorAll('[class*=st-key-chart-]')]
        .every((part) => part.querySelector('.lsviz-chart')?.dataset.draws)"""
PIXEL = """(plot, [x, y]) => {
    const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
    const down = y === null ? yaxis._length / 2 : yaxis.d2p(y);
    return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + down];
}"""


def chromium_path():
    """The CHROMIUM setting, or one on PATH. None means Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch_settings(*flags):
    return {"executable_path": chromium_path(), "args": [*QUIET_FLAGS, "--enable-unsafe-swiftshader", *flags]}


def launch(playwright):
    return playwright.chromium.launch(**launch_settings())


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(command=(sys.executable, "-m", "lsviz"), base="", **settings):
    """Yields the address and the process. ``base`` is the path that the command serves the app under."""
    port = free_port()
    flags = ["--server.port", str(port), "--server.headless", "true"]
    process = subprocess.Popen([*command, *flags], stdout=subprocess.DEVNULL, **settings)
    try:
        address = f"http://127.0.0.1:{port}"
        _wait_for(address + base, process)
        yield address, process
    finally:
        process.kill()
        process.wait()


def _wait_for(address, process):
    for _ in range(600):
        assert process.poll() is None, "the server stopped"
        try:
            return build_opener(ProxyHandler({})).open(f"{address}/_stcore/health", timeout=5).close()
        except OSError:
            time.sleep(0.1)
    raise TimeoutError("the server didn't start")


class App:
    """One visitor's tab."""

    def __init__(self, page, address):
        self.page, self.address = page, address
        self.requests, self.errors = [], []
        page.set_default_timeout(TIMEOUT)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(str(error)))

    def block_frames(self):
        """The sliders then fit on release. A route would do too, but turns off the browser's cache."""
        network = self.page.context.new_cdp_session(self.page)
        network.send("Network.enable")
        network.send("Network.setBlockedURLs", {"urls": ["*/lsviz/frames/*"]})
        return self

    def open(self, path="", **parameters):
        self.page.goto(f"{self.address}/{path}?{urlencode(parameters)}" if parameters else f"{self.address}/{path}")
        self.page.locator(".lsviz-text").first.wait_for(state="attached")
        return self.settle()

    def settle(self):
        """Wait until the script has finished and every chart is drawn."""
        for _ in range(2):
            self.page.wait_for_timeout(80)
            self.page.wait_for_function(IDLE, polling=_POLL_MS)
        return self

    def painted(self):
        """Wait until the charts show what they have been given, which may be a slider's frame."""
        self.page.wait_for_function("() => !document.querySelector('.lsviz-drawing')", polling=_POLL_MS)

    def chart(self, name):
        return self.page.locator(f'[data-chart="{name}"][data-draws]')

    @contextmanager
    def redraw(self, name):
        """Wait, after the block, until this chart has been drawn again."""
        before = self.chart(name).get_attribute("data-draws")
        yield
        self.page.wait_for_function(_REDRAWN, arg=[name, before], polling=_POLL_MS)
        self.settle()

    def plot(self, name, script, argument=None):
        return self.chart(name).locator(".js-plotly-plot").evaluate(script, argument)

    def traces(self, name):
        return self.plot(name, "(plot) => plot.data.map((trace) => trace.name)")

    def values(self, name, trace, field="y"):
        """What is plotted, with NaN for gaps."""
        found = self.plot(name, "(plot, [n, f]) => plot.data.find((trace) => trace.name === n)[f]", [trace, field])
        return np.array(found, dtype=float)

    def pixel(self, name, x, y=None):
        """Where a point of a chart is on the page. Without y, halfway up."""
        self.chart(name).scroll_into_view_if_needed()
        return self.plot(name, PIXEL, [x, y])

    def click(self, name, x, y=None):
        left, top = self.pixel(name, x, y)
        self.page.mouse.move(left - 2, top)
        self.page.mouse.move(left, top)
        self.page.wait_for_timeout(80)
        self.page.mouse.click(left, top)

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=6)
        self.page.mouse.up()

    def widget(self, key):
        return self.page.locator(f".st-key-{key.replace('.', '-').replace(' ', '-')}, [data-slider='{key}']")

    def slider(self, key):
        return self.widget(key).get_by_role("slider")

    def thumb(self, key, value):
        """Where Order's or Knots' thumb is on the page at this value."""
        script = """(input, value) => {
            const box = input.getBoundingClientRect(), thumb = 17;
            const share = (value - input.min) / (input.max - input.min);
            return [box.left + thumb / 2 + share * (box.width - thumb), box.top + box.height / 2];
        }"""
        return self.slider(key).evaluate(script, value)

    def frames_ready(self):
        self.page.locator(".lsviz-sliders[data-missing='0']").wait_for()
        return self

    def select(self, key, label):
        self.widget(key).scroll_into_view_if_needed()
        self.settle().widget(key).get_by_role("combobox").click()  # a scroll still under way would close the list
        self.page.get_by_role("option", name=label, exact=True).click()

    def button(self, label):
        return self.page.get_by_role("button", name=label)

    def go_to(self, title):
        self.page.get_by_role("link", name=title, exact=True).click()

    def upload(self, name, content, key="file"):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.widget(key).locator("input[type=file]").set_input_files(file)

    def download(self, label):
        with self.page.expect_download() as started:
            self.button(label).click()
        return started.value.path()

    def shows(self, words):
        with suppress(PlaywrightTimeoutError):  # the next line says what the page shows instead
            self.page.wait_for_function(_SHOWS, arg=words, polling=_POLL_MS)
        expect(self.page.get_by_test_id("stMain")).to_contain_text(words)
        return self.settle()
