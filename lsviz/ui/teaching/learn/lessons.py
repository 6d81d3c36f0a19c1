"""The lessons in assets/lessons/. Each is a TOML file, and its buttons' settings are written as in a link."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl

from lsviz.paths import ASSETS
from lsviz.settings.stored import from_link
from lsviz.settings.view import View


@dataclass(frozen=True)
class Stop:
    """A button: the page that it opens, the settings, and something to try there."""

    label: str
    page: str
    view: View
    task: str


@dataclass(frozen=True)
class Lesson:
    """``text``, ``question`` and ``answer`` are Markdown. ``picture`` is the view whose fit illustrates the text."""

    title: str
    text: str
    picture: View
    caption: str
    stops: tuple[Stop, ...]
    question: str
    answer: str
    close_up: bool = False  # leave the data out of the picture, so that the band fills it


@cache
def lessons() -> dict[str, Lesson]:
    """In the order of their files, by the name that follows the number."""
    return {path.stem.split("-", 1)[1]: _read(path) for path in sorted((ASSETS / "lessons").glob("*.toml"))}


def _read(path: Path) -> Lesson:
    parts = tomllib.loads(path.read_text(encoding="utf-8"))
    stops = tuple(Stop(stop["label"], stop["page"], _view(stop["link"]), stop["task"]) for stop in parts.pop("stop"))
    return Lesson(picture=_view(parts.pop("picture")), stops=stops, **parts)


def _view(link: str) -> View:
    view, skipped = from_link(dict(parse_qsl(link)))
    if skipped:
        raise ValueError(f"A lesson's link is broken: {link}")
    return view
