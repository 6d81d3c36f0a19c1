"""Drives the app in a stock Firefox through Marionette. Playwright needs a build of its own."""

import os
import shutil
import time
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlencode, urlparse

from marionette_driver import Wait
from marionette_driver.marionette import Marionette

from tests.browser.driver import IDLE, PIXEL, TIMEOUT, free_port

_WATCH = """() => {
    window.thrown = [];
    addEventListener("error", ({ message }) => thrown.push(message));
    addEventListener("unhandledrejection", ({ reason }) => thrown.push(String(reason)));
}"""


def firefox_path():
    """The FIREFOX setting, or one on PATH."""
    return os.environ.get("FIREFOX") or next(filter(None, map(shutil.which, ("firefox-esr", "firefox"))), None)


@contextmanager
def firefox(address, folder):
    """A tab on the app. The profile, the log and the downloads go in ``folder``."""
    preferences = {"browser.download.folderList": 2, "browser.download.dir": str(folder)}
    settings = {"headless": True, "workspace": str(folder), "gecko_log": str(folder / "log"), "prefs": preferences}
    client = Marionette(port=free_port(), bin=os.path.realpath(firefox_path()), **settings)
    profile = client.instance.profile
    try:
        client.start_session()
        client.set_window_rect(width=1440, height=1000)
        yield Tab(client, address)
    finally:
        client.cleanup()
        profile.cleanup()


class Tab:
    def __init__(self, client, address):
        self.client, self.address = client, address

    def run(self, function, *arguments):
        return self.client.execute_script(f"return ({function})(...arguments)", arguments, sandbox=None)

    def until(self, condition, message=""):
        Wait(self.client, TIMEOUT / 1000, 0.05).until(lambda _: condition(), message=message)

    def wait(self, function, *arguments):
        self.until(lambda: self.run(function, *arguments), function)

    def open(self, path="", **parameters):
        self.client.navigate(f"{self.address}/{path}?{urlencode(parameters)}")
        self.run(_WATCH)
        self.wait("() => !!document.querySelector('.lsviz-text')")
        return self.settle()

    def settle(self):
        for _ in range(2):
            time.sleep(0.1)
            self.wait(IDLE)
        return self

    @property
    def link(self):
        return dict(parse_qsl(urlparse(self.client.get_url()).query))

    @property
    def faults(self):
        """Script errors since the page was opened, and errors on it."""
        shown = "[...document.querySelectorAll('.lsviz-error, [data-testid=stException]')].map((e) => e.textContent)"
        return self.run(f"() => [...thrown, ...{shown}]")

    @contextmanager
    def change(self):
        """Wait, after the block, until the view has changed and is drawn."""
        before = self.client.get_url()
        yield
        self.wait("(before) => location.href !== before", before)
        self.settle()

    def plot(self, name, function, argument=None):
        plot = f"document.querySelector('[data-chart={name}] .js-plotly-plot')"
        return self.run(f"(argument) => ({function})({plot}, argument)", argument)

    def pixel(self, name, x, y=None):
        return self.plot(name, PIXEL, [x, y])

    def find(self, selector):
        return self.client.find_element("css selector", selector)

    def drag(self, start, end=None):
        """Without an end, a click."""
        mouse = self.client.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        mouse.pointer_move(*map(round, start), duration=60).pause(80).pointer_down()
        if end:
            mouse.pointer_move(*map(round, end), duration=150)
        mouse.pointer_up().perform()
