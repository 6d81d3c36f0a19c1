"""Redraws the manual's pictures, in docs/pictures/, from the running app. Name some to redraw only those."""

import sys
from collections.abc import Callable

from playwright.sync_api import sync_playwright

import lsviz
from lsviz.paths import ASSETS, ROOT
from tests.browser.driver import App, launch, serve

FOLDER = ROOT / "docs" / "pictures"
PENGUINS = ASSETS / "examples" / "penguins.csv"


def penguins(app: App, **settings: str) -> None:
    app.open(v=3, source="upload", x='["flipper_length_mm"]', y="body_mass_g", **settings)
    app.upload(PENGUINS.name, PENGUINS.read_bytes())
    app.chart("fit").wait_for()


SCENES: dict[str, Callable[[App], object]] = {
    "explore": lambda app: app.open(v=3, source="example", example="penguins").frames_ready(),
    "tune": lambda app: app.open("tune", v=3, process="model3", knots="[[0.4, 0.5, 0.6]]", noise=0.5),
    "groups": lambda app: app.open("groups", v=3, source="example", example="penguins"),
    "bias": lambda app: app.open("bias"),
    "coverage-lab": lambda app: app.open("coverage-lab").shows("In 500 samples"),
    "learn": lambda app: app.open("learn"),
    "tutorial-fit": penguins,
    "tutorial-adjusted": lambda app: penguins(app, controls='["species", "sex"]'),
}


def print_figure() -> None:
    table = lsviz.read_table(PENGUINS)
    result = lsviz.fit(
        table.flipper_length_mm, table.body_mass_g, controls=table[["species", "sex"]], preset="recommended"
    )
    result.figure(x_label="Flipper length, mm", y_label="Body mass, g").savefig(FOLDER / "tutorial-figure.png", dpi=150)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    print_figure()
    with serve() as (address, _), sync_playwright() as playwright:
        browser = launch(playwright)
        for name in sys.argv[1:] or SCENES:
            app = App(browser.new_page(viewport={"width": 1366, "height": 840}), address)
            SCENES[name](app)
            app.settle().page.mouse.move(0, 0)
            app.page.wait_for_timeout(500)
            app.page.screenshot(path=FOLDER / f"{name}.png")
            app.page.close()


if __name__ == "__main__":
    main()
