"""The knot slider in Chromium, beside a bare Streamlit chart: the first paint, the frames, and a move.

Give the folder of another checkout to time its first paint too.
"""

import os
import sys
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from playwright.sync_api import BrowserContext, Page, sync_playwright

from tests.browser.driver import App, launch, serve

MOVES, ROUNDS, VISITS, FIRST_COUNT = 20, 2, 5, 3
_PATIENCE = 300_000
# Resolves once the first chart holds new numbers and a frame has been painted. It runs the same way on both pages.
_WATCH = """(type) => {
    const signature = () => {
        const data = document.querySelector('.js-plotly-plot')?._fullData;
        return data && document.querySelector('.js-plotly-plot .trace') && String(data.at(-1).y[7]);
    };
    const before = signature();
    window.redrawn = new Promise((resolve) => document.addEventListener(type, (event) => {
        const check = () => [before, undefined, null].includes(signature())
            ? requestAnimationFrame(check)
            : setTimeout(() => resolve(performance.now() - event.timeStamp));
        requestAnimationFrame(check);
    }, { once: true, capture: true }));
}"""


def first_paint(page: Page, url: str) -> float:
    """Milliseconds until a chart is drawn."""
    start = time.perf_counter()
    page.goto(url, wait_until="commit")
    page.locator(".js-plotly-plot .trace").first.wait_for(state="attached", timeout=_PATIENCE)
    return 1000 * (time.perf_counter() - start)


def visit(context: BrowserContext, address: str, query: str, has_frames: bool) -> tuple[float, float]:
    """Milliseconds to the first paint, and from there until every frame is ready."""
    with context.new_page() as page:
        painted = first_paint(page, f"{address}/?{query}")
        start = time.perf_counter()
        page.locator("[data-test-script-state=notRunning]").wait_for(timeout=_PATIENCE)
        if has_frames:
            App(page, address).frames_ready()
        return painted, 1000 * (time.perf_counter() - start)


def press(page: Page) -> float:
    """Milliseconds from a key press on the bare page to its redrawn chart."""
    page.evaluate(_WATCH, "keydown")
    page.get_by_role("slider").press("ArrowRight")
    return _redrawn(page)


def grab(context: BrowserContext, address: str, n: int) -> App:
    """Explore with its frames ready, and the mouse down on the thumb."""
    app = App(context.new_page(), address)
    app.page.set_default_timeout(_PATIENCE)
    app.open(v=2, n=n, n_knots=FIRST_COUNT).frames_ready()
    app.page.mouse.move(*app.thumb("knots-0", FIRST_COUNT))
    app.page.mouse.down()
    return app


def drag(app: App, count: int) -> float:
    """Milliseconds from the pointer's move to the redrawn fit."""
    place = app.thumb("knots-0", count)
    app.page.evaluate(_WATCH, "pointermove")
    app.page.mouse.move(*place)
    return _redrawn(app.page)


def _redrawn(page: Page) -> float:
    elapsed = page.evaluate("window.redrawn")
    page.wait_for_timeout(300)
    return float(elapsed)


def visits(context: BrowserContext, apps: dict[str, str]) -> None:
    """Each visit is to a new sample, so that nothing is cached. The first one warms the server and the browser."""
    queries = [f"v=1&sample_seed={seed}" for seed in range(1, VISITS + 2)]
    times = [[visit(context, address, query, name == "Explore") for name, address in apps.items()] for query in queries]
    print("| 1,000 rows | first paint, ms | then all frames, ms |\n|---|--:|--:|")
    for name, (painted, ready) in zip(apps, np.median(times[1:], axis=0), strict=True):
        print(f"| {name} | {painted:.0f} | {f'{ready:.0f}' if name == 'Explore' else ''} |")


def moves(context: BrowserContext, address: str, bare_address: str) -> None:
    """One tab at a time, since tabs slow each other. The pages take turns, so that they share the machine's drift."""
    times: dict[str, list[float]] = defaultdict(list)
    for _ in range(ROUNDS):
        with context.new_page() as bare:
            first_paint(bare, bare_address)
            bare.wait_for_timeout(1000)
            times["bare chart"] += [press(bare) for _ in range(MOVES)]
        for n in (1000, 1_000_000):
            app = grab(context, address, n)
            with app.page:
                app.page.wait_for_timeout(1000)
                times[f"Explore, {n:,} rows"] += [drag(app, FIRST_COUNT + step) for step in range(1, MOVES + 1)]
    print("\n| page | median move, ms | ratio to the bare chart |\n|---|--:|--:|")
    for name, own in times.items():
        print(f"| {name} | {np.median(own):.0f} | {np.median(own) / np.median(times['bare chart']):.2f} |")


def main() -> None:
    bare_command = [sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("bare_chart.py"))]
    with ExitStack() as stack:
        apps = {"Explore": stack.enter_context(serve())[0]}
        for folder in sys.argv[1:]:
            apps[folder] = stack.enter_context(serve(cwd=folder, env=os.environ | {"PYTHONPATH": folder}))[0]
        bare, _ = stack.enter_context(serve(bare_command))
        context = launch(stack.enter_context(sync_playwright())).new_context(viewport={"width": 1440, "height": 900})
        visits(context, apps)
        moves(context, apps["Explore"], bare)


if __name__ == "__main__":
    main()
