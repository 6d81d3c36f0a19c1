"""Writes the recordings in this folder. It runs against release 0.2 only, whose modules it uses: see ../README.md."""

import argparse
import json
from urllib.parse import parse_qsl

from cases import CALLS, COMMANDS, FILES, HERE, VIEWS, printed

import lsviz
from lsviz.cli import _parser
from lsviz.export.script import script
from lsviz.settings.stored import from_link, to_file
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from tests.release.cases import plain, promised

commands = next(action for action in _parser()._actions if isinstance(action, argparse._SubParsersAction)).choices
recorded = {
    "names": lsviz.__all__,
    "flags": {name: list(each._option_string_actions) for name, each in commands.items()},
}
recorded |= {name: plain(call()) for name, call in CALLS.items()}
recorded |= {command: printed(command) for command in COMMANDS}
for name, (query, file) in VIEWS.items():
    view, notes = from_link(dict(parse_qsl(query)))
    assert not notes, notes
    session = Session(view, Upload(file, (FILES / file).read_bytes()) if file else None)
    groups = (view.group, view.weights) if view.group else None
    result = session.contrast(*groups) if groups else session.fit
    recorded[f"view: {name}"] = promised(result, session.inference.x)
    recorded[f"settings: {name}"] = json.loads(to_file(view))
    text = script(view, session.table, session.columns, result.options, file or "", groups, {"width": 4.0})
    (HERE / "scripts" / f"{name}.txt").write_text(text, encoding="utf-8")

lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(value)}" for name, value in recorded.items())
(HERE / "recorded.json").write_text(f"{{\n{lines}\n}}\n")
