"""The lessons in assets/lessons/. Each is a TOML file, with its settings written as in a link."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from lsviz.paths import ASSETS
from lsviz.settings.stored import from_link
from lsviz.settings.view import View


@dataclass(frozen=True)
class Choice:
    """A control with a few options, each with the settings that it stands for."""

    label: str
    options: Mapping[str, str]


@dataclass(frozen=True)
class Step:
    """A paragraph of Markdown, and the chart and the controls that go with it.

    ``link`` holds the settings, written as in the app's links. ``controls`` are among "order", "knots", "choice" and
    "sample", and ``chosen`` is the position of the option that the step opens on. With ``cells`` the fit is a tree,
    grown afresh for each sample.

    ``show`` names the chart's layers, and any of: "ghosts" (other samples' fits), "point", "clusters", "series",
    "tally" (a mark for each sample), "IMSE", "Bias²" and "Variance". The y axis holds still around the truth with
    "steady", and as the step opens it with "fixed".

    ``says`` is what the sentence over the chart reports: "size", "error", "sign", "width", "freedom", or one of
    ``promises.PROMISES``.
    """

    text: str
    link: str
    show: tuple[str, ...]
    says: str
    controls: tuple[str, ...]
    choice: Choice | None = None
    chosen: int = 0
    most_knots: int = 30
    cells: int | None = None

    def view(self, chosen: int | None = None) -> View:
        if self.choice is None:
            return _view(self.link)
        return _view(self.link, list(self.choice.options.values())[self.chosen if chosen is None else chosen])


@dataclass(frozen=True)
class Stop:
    """A trip: its button's label, the page that it opens, the settings, and something to try there."""

    label: str
    page: str
    view: View
    task: str


@dataclass(frozen=True)
class Lesson:
    """``name`` is the short title in the list of lessons. ``question`` and ``answer`` are Markdown."""

    name: str
    title: str
    steps: tuple[Step, ...]
    stops: tuple[Stop, ...]
    question: str
    answer: str


@cache
def lessons() -> dict[str, Lesson]:
    """In the order of their files, by the name that follows the number."""
    paths = sorted((ASSETS / "lessons").glob("*.toml"), key=lambda path: int(path.stem.split("-")[0]))
    return {path.stem.split("-", 1)[1]: _read(path) for path in paths}


def _read(path: Path) -> Lesson:
    """A step keeps whatever it doesn't set from the step before."""
    parts = tomllib.loads(path.read_text(encoding="utf-8"))
    steps, kept = [], dict[str, Any]()
    for step in parts.pop("step"):
        kept |= {name: tuple(value) if isinstance(value, list) else value for name, value in step.items()}
        choice = Choice(**kept["choice"]) if "choice" in kept["controls"] else None
        steps.append(replace(Step(**kept), choice=choice))
    stops = tuple(Stop(stop["label"], stop["page"], _view(stop["link"]), stop["task"]) for stop in parts.pop("stop"))
    return Lesson(steps=tuple(steps), stops=stops, **parts)


@cache
def _view(*links: str) -> View:
    view, skipped = from_link(dict(parse_qsl("&".join(["v=3", *links]))))
    if skipped:
        raise ValueError(f"A lesson's link is broken: {'&'.join(links)}")
    return view
