"""Writes the recordings in this folder. It runs against release 0.1 only, whose module paths it uses: see README.md."""

import json
from urllib.parse import parse_qsl

from cases import CALLS, COMMANDS, FILES, HERE, VIEWS, plain, printed, shown
from lsviz.ui.uploaded import Upload
from lsviz.views.script import script
from lsviz.views.stored import from_link, to_file

import lsviz
from lsviz.ui.session import Session

recorded = {"names": lsviz.__all__}
recorded |= {name: plain(call()) for name, call in CALLS.items()}
recorded |= {command: printed(command) for command in COMMANDS}
for name, (query, file) in VIEWS.items():
    view, notes = from_link(dict(parse_qsl(query)))
    assert not notes
    session = Session(view, Upload(file, (FILES / file).read_bytes()) if file else None)
    result, recorded[f"view: {name}"] = shown(session)
    recorded[f"settings: {name}"] = json.loads(to_file(view))
    groups = (view.group, view.weights) if view.group else None
    text = script(view, session.table, session.columns, result.options, file or "", groups)
    (HERE / "scripts" / f"{name}.txt").write_text(text, encoding="utf-8")

lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(value)}" for name, value in recorded.items())
(HERE / "recorded.json").write_text(f"{{\n{lines}\n}}\n")
