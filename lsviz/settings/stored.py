"""Views in links and settings files. docs/sharing.md describes the format.

Both hold the same flat names with stable values. What a release stored must open in every later one: to rename a
setting or change a default, raise ``VERSION``, and translate in ``_migrated`` or pin the old default in ``_opening``.
"""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from textwrap import shorten
from typing import Any

from lsviz.data.examples import EXAMPLES
from lsviz.data.simulated import Simulation
from lsviz.data.tables import ReadOptions
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.settings.design import ROLES, Design, RowFilter
from lsviz.settings.seen import ALL
from lsviz.settings.view import SOURCES, View

VERSION = 3
FORMAT = "lsviz-settings"
MAX_FILE_BYTES = 1_000_000
MAX_WHOLE = 2**53 - 1  # the most that a browser holds exactly, and so the most that a control can show
_VERSIONS = range(1, VERSION + 1)
_PARTS: dict[str, Any] = {"simulation": Simulation, "reading": ReadOptions, "design": Design, "options": Options}
_PAGE = "page."
# Stored name -> the part of the view, if any, and the field.
_PLACES: dict[str, tuple[str | None, str]] = {
    **{f.name: (None, f.name) for f in fields(View) if f.name not in (*_PARTS, "page")},
    **{("sample_seed" if f.name == "seed" else f.name): ("simulation", f.name) for f in fields(Simulation)},
    **{f.name: (part, f.name) for part in ("reading", "design", "options") for f in fields(_PARTS[part])},
}
# These are never read as JSON. So a link can't give them as null, and lists them under "without" instead.
_FREE_TEXT = ("y", "group", "sheet", "encoding", "delimiter", "decimal", "comment", "formula", *ROLES)
_PAIRS = ("compared", "control_periods")  # stored as objects


def to_link(view: View) -> dict[str, str]:
    """The query parameters for whatever differs from the settings that the view's data opens with."""
    defaults = _flat(View.opening(view.source, view.example)) | {"source": View.source, "example": View.example}
    changed = {name: value for name, value in _flat(view).items() if value != defaults.get(name)}
    changed.pop("address", None)  # the link's path
    if without := [name for name in _FREE_TEXT if name in changed and changed[name] is None]:
        changed = {name: value for name, value in changed.items() if name not in without} | {"without": without}
    texts = {name: v if isinstance(v, str) else json.dumps(v, separators=(",", ":")) for name, v in changed.items()}
    return {"v": str(VERSION), **texts}


def from_link(parameters: Mapping[str, str]) -> tuple[View, list[str]]:
    """The view, and notes on any part that fell back to its default. Settings without ``v`` are version 1."""
    values = {name: _parsed(name, text) for name, text in parameters.items() if name not in ("v", "address")}
    if isinstance(values.get("without"), list):
        values |= dict.fromkeys(map(str, values.pop("without")))
    version = {str(number): number for number in _VERSIONS}.get(parameters.get("v", "1"))
    view, skipped = _build(values, version or VERSION)
    notes = [_skipped_note("link", skipped)] if skipped else []
    if version is None:
        notes.append("This link was made by another version of lsviz, so the view may differ from the one shared.")
    return view, notes


def to_file(view: View) -> str:
    """Every setting, as JSON."""
    return json.dumps({"format": FORMAT, "version": VERSION, "settings": _flat(view)}, indent=1) + "\n"


def from_file(content: bytes | str, address: str = View.address) -> tuple[View, list[str]]:
    """The view, and notes on any part that fell back to its default. A file that names no page gets ``address``."""
    try:
        stored = json.loads(content) if len(content) <= MAX_FILE_BYTES else None
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT or not isinstance(stored.get("settings"), dict):
        raise InputError("That isn't an lsviz settings file, or it is damaged. Load a file made by Save settings.")
    if stored.get("version") not in _VERSIONS:
        raise InputError("Those settings were saved by a newer version of lsviz. Upgrade to open them.")
    view, skipped = _build({"address": address} | stored["settings"], stored["version"])
    return view, [_skipped_note("settings file", skipped)] if skipped else []


def _opening(values: Mapping[str, Any], version: int) -> View:
    """What the settings that are left out meant in this version."""
    source = values["source"] if values.get("source") in SOURCES else View.source
    if version >= 3:
        return View.opening(source, values["example"] if values.get("example") in tuple(EXAMPLES) else View.example)
    if source == "simulated":
        return View().with_page("overlays", "band")
    if version == 2:
        return View(source, prefer_quadratic=True, options=Options(placement="balanced"))
    return View(source)


def _migrated(values: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of versions 1 and 2 under today's names."""
    migrated = dict(values)
    peeked, saw_all_rows = migrated.pop("page.peeked", None), migrated.pop("knots_saw_all_rows", False)
    if (peeked is not None or saw_all_rows is True) and migrated.get("knots") is not None:
        migrated["seen"] = [ALL]
    return migrated


def _flat(view: View) -> dict[str, Any]:
    values = {name: getattr(getattr(view, part) if part else view, field) for name, (part, field) in _PLACES.items()}
    return {name: _encoded(name, value) for name, value in values.items()} | {_PAGE + n: text for n, text in view.page}


def _encoded(name: str, value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, Options):
        return {option: _encoded(option, part) for option, part in value.changed().items()}
    if name == "filters":
        return [each.stored() for each in value]
    return value.cuts if isinstance(value, Tree) else dict(value) if name in _PAIRS else value


def _decoded(name: str, value: Any) -> Any:
    if name == "pin" and isinstance(value, dict):
        return Options.named(value)
    if name == "filters":
        return tuple(RowFilter.from_stored(each) for each in value)
    if name in _PAIRS:
        return tuple(dict(value).items())
    return tuple(value) if isinstance(value, list) else value


def _parsed(name: str, text: str) -> Any:
    if name in _FREE_TEXT or name.startswith(_PAGE):
        return text
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def _build(values: Mapping[str, Any], version: int) -> tuple[View, dict[str, str]]:
    """Apply the settings one by one, so that a bad one costs only itself. Some need others to come first.

    Gives the view, and the settings that were skipped, each with the reason if there is one to tell.
    """
    view, values = _opening(values, version), _migrated(values) if version < 3 else values
    waiting = dict.fromkeys(values, "")
    for _ in range(3):
        failed = {}
        for name in waiting:
            try:
                view = _with(view, name, values[name])
            except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
                failed[name] = str(error) if isinstance(error, InputError) else ""
        waiting = failed
    return view, waiting


def _with(view: View, name: str, value: Any) -> View:
    if name.startswith(_PAGE):
        return view.with_page(name.removeprefix(_PAGE), str(value))
    part, field = _PLACES[name]
    change: dict[str, Any] = {field: _decoded(name, value)}
    changed = replace(view, **({part: replace(getattr(view, part), **change)} if part else change))
    if _too_large(_encoded(name, getattr(getattr(changed, part) if part else changed, field))):
        raise OverflowError(name)
    return changed


def _too_large(value: Any) -> bool:
    """Judged after the setting has been checked, which may turn a float into a whole number."""
    if isinstance(value, dict | list | tuple):
        return any(map(_too_large, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int) and abs(value) > MAX_WHOLE


def _skipped_note(where: str, skipped: dict[str, str]) -> str:
    """With the first reason."""
    shown = listing([name[:30] for name in list(skipped)[:6]] + (["more"] if len(skipped) > 6 else []))
    reason = shorten(next(filter(None, skipped.values()), ""), 300, placeholder="…")
    return f"Part of the {where} couldn't be used ({shown}), so the defaults stand in for it. {reason}".strip()
