"""How long the Coverage lab's default run takes: 500 samples of 1,000 rows.

Run from the repository's root: python -m benchmarks.lab
"""

import time

from playwright.sync_api import sync_playwright

import lsviz
from tests.browser.driver import App, launch, serve

SAMPLES = 500


def time_function() -> None:
    lsviz.simulate(samples=2)  # loads SymPy and joblib
    clock = time.perf_counter()
    lsviz.simulate(samples=SAMPLES)
    print(f"| `lsviz.simulate` | {time.perf_counter() - clock:.1f} |")


def time_page() -> None:
    with serve() as (address, _), sync_playwright() as playwright:
        app = App(launch(playwright).new_page(viewport={"width": 1440, "height": 900}), address).open(n=1000)
        start = time.perf_counter()
        app.go_to("Coverage lab")
        app.chart("pile").wait_for()
        first = time.perf_counter() - start
        app.page.get_by_text(f"In {SAMPLES} samples").wait_for()
        print(f"| the Coverage lab | {time.perf_counter() - start:.1f} |")
        print(f"| its first bands | {first:.1f} |")


if __name__ == "__main__":
    print(f"| {SAMPLES} samples of 1,000 rows | seconds |\n|---|--:|")
    time_function()
    time_page()
