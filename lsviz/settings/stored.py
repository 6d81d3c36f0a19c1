"""Views in links and settings files. docs/sharing.md describes the format.

Both hold the same flat names with stable values. What a release stored must open in every later one: to rename a
setting or change a default, raise ``VERSION`` and translate the older values in ``_migrated``.
"""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from lsviz.data.simulated import Simulation
from lsviz.data.tables import ReadOptions
from lsviz.engine.inputs.options import Options
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.settings.design import ROLES, Design, RowFilter
from lsviz.settings.view import SOURCES, View

VERSION = 2
FORMAT = "lsviz-settings"
MAX_FILE_BYTES = 1_000_000
MAX_WHOLE = 2**53 - 1  # the most that a browser holds exactly, and so the most that a control can show
_PARTS: dict[str, Any] = {"simulation": Simulation, "reading": ReadOptions, "design": Design, "options": Options}
_PAGE = "page."
# Stored name -> the part of the view, if any, and the field.
_PLACES: dict[str, tuple[str | None, str]] = {
    **{f.name: (None, f.name) for f in fields(View) if f.name not in (*_PARTS, "page")},
    **{("sample_seed" if f.name == "seed" else f.name): ("simulation", f.name) for f in fields(Simulation)},
    **{f.name: (part, f.name) for part in ("reading", "design", "options") for f in fields(_PARTS[part])},
}
_FREE_TEXT = ("y", "group", "sheet", "encoding", "delimiter", "decimal", "comment", *ROLES)  # never read as JSON
_PINNED_IN_VERSION_1 = {"placement": "auto", "prefer_quadratic": False}  # the defaults that version 2 changed


def to_link(view: View) -> dict[str, str]:
    """The query parameters for whatever differs from the settings that the view's source opens with."""
    defaults = _flat(View.opening(view.source)) | {"source": View.source}
    changed = {name: value for name, value in _flat(view).items() if value != defaults.get(name)}
    texts = {name: v if isinstance(v, str) else json.dumps(v, separators=(",", ":")) for name, v in changed.items()}
    return {"v": str(VERSION), **texts}


def from_link(parameters: Mapping[str, str]) -> tuple[View, list[str]]:
    """The view, and notes on any part that fell back to its default. Settings without ``v`` are version 1."""
    values = {name: _parsed(name, text) for name, text in parameters.items() if name != "v"}
    version = parameters.get("v", "1")
    view, skipped = _build(values, version == "1")
    notes = [_skipped_note("link", skipped)] if skipped else []
    if version not in ("1", str(VERSION)):
        notes.append("This link was made by another version of lsviz, so the view may differ from the one shared.")
    return view, notes


def to_file(view: View) -> str:
    """Every setting, as JSON."""
    return json.dumps({"format": FORMAT, "version": VERSION, "settings": _flat(view)}, indent=1) + "\n"


def from_file(content: bytes | str) -> tuple[View, list[str]]:
    """The view, and notes on any part that fell back to its default."""
    try:
        stored = json.loads(content) if len(content) <= MAX_FILE_BYTES else None
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT or not isinstance(stored.get("settings"), dict):
        raise InputError("That isn't an lsviz settings file, or it is damaged. Load a file made by Save settings.")
    if stored.get("version") not in (1, VERSION):
        raise InputError("Those settings were saved by a newer version of lsviz. Upgrade to open them.")
    view, skipped = _build(stored["settings"], stored["version"] == 1)
    return view, [_skipped_note("settings file", skipped)] if skipped else []


def _migrated(view: View, values: Mapping[str, Any]) -> tuple[View, dict[str, Any]]:
    """The view with version 1's defaults pinned, and its settings under today's names."""
    for name, value in _PINNED_IN_VERSION_1.items():
        view = _with(view, name, value)
    migrated = dict(values)
    if migrated.pop("page.peeked", None) is not None:
        migrated["knots_saw_all_rows"] = True
    return view, migrated


def _flat(view: View) -> dict[str, Any]:
    values = {name: getattr(getattr(view, part) if part else view, field) for name, (part, field) in _PLACES.items()}
    values["filters"] = [each.stored() for each in view.design.filters]
    return values | {_PAGE + name: text for name, text in view.page}


def _parsed(name: str, text: str) -> Any:
    if name in _FREE_TEXT or name.startswith(_PAGE):
        return text
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def _build(values: Mapping[str, Any], version_1: bool) -> tuple[View, list[str]]:
    """Apply the settings one by one, so that a bad one costs only itself. Some need another to come first."""
    view = View.opening(values["source"] if values.get("source") in SOURCES else View.source)
    if version_1:
        view, values = _migrated(view, values)
    waiting = list(values)
    for _ in range(2):
        failed = []
        for name in waiting:
            try:
                view = _with(view, name, values[name])
            except (KeyError, TypeError, ValueError, OverflowError):
                failed.append(name)
        waiting = failed
    return view, waiting


def _with(view: View, name: str, value: Any) -> View:
    if name.startswith(_PAGE):
        return view.with_page(name.removeprefix(_PAGE), str(value))
    part, field = _PLACES[name]
    if isinstance(value, int) and abs(value) > MAX_WHOLE:
        raise OverflowError(name)
    if name == "filters":
        value = [RowFilter.from_stored(each) for each in value]
    change: dict[str, Any] = {field: tuple(value) if isinstance(value, list) else value}
    if part:
        change = {part: replace(getattr(view, part), **change)}
    return replace(view, **change)


def _skipped_note(where: str, names: list[str]) -> str:
    shown = listing([name[:30] for name in names[:6]] + (["more"] if len(names) > 6 else []))
    return f"Part of the {where} couldn't be used ({shown}), so the defaults stand in for it."
