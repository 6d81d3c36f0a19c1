"""From a key press on the knot slider to the redrawn chart, in Chromium, beside a bare Streamlit chart."""

import sys
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser.driver import launch, serve

PRESSES = 20
# Resolves once the first chart holds new numbers and a frame has been painted. It runs the same way on both pages.
_WATCH = """() => {
    const signature = () => {
        const data = document.querySelector('.js-plotly-plot')?._fullData;
        return data && document.querySelector('.js-plotly-plot .trace') && String(data.at(-1).y[7]);
    };
    const before = signature();
    window.redrawn = new Promise((resolve) => document.addEventListener('keydown', (press) => {
        const check = () => [before, undefined, null].includes(signature())
            ? requestAnimationFrame(check)
            : setTimeout(() => resolve(performance.now() - press.timeStamp));
        check();
    }, { once: true, capture: true }));
}"""


def visit(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(url)
    page.locator(".js-plotly-plot .trace").first.wait_for(state="attached", timeout=120_000)
    page.locator("[data-test-script-state=notRunning]").wait_for(timeout=120_000)
    page.locator(".st-key-knots-0").get_by_role("slider").focus()
    return page


def press(page: Page, key: str = "ArrowRight", rest: int = 500) -> float:
    """Milliseconds until the chart is redrawn."""
    page.wait_for_timeout(rest)
    page.evaluate(_WATCH)
    page.keyboard.press(key)
    elapsed = page.evaluate("window.redrawn")
    page.wait_for_timeout(rest)
    return float(elapsed)


def main() -> None:
    bare_command = [sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("bare_chart.py"))]
    with serve() as (app, _), serve(bare_command) as (bare, _), sync_playwright() as playwright:
        browser = launch(playwright)
        urls = {"bare chart": bare, "n = 1,000": f"{app}/?n_knots=3", "n = 1,000,000": f"{app}/?n_knots=3&n=1000000"}
        pages = {name: visit(browser, url) for name, url in urls.items()}
        medians = np.median([[press(page, rest=250) for page in pages.values()] for _ in range(PRESSES)], axis=0)
    print("| page | median, ms | ratio to the bare chart |\n|---|---|---|")
    for name, median in zip(pages, medians, strict=True):
        print(f"| {name} | {median:.0f} | {median / medians[0]:.2f} |")


if __name__ == "__main__":
    main()
