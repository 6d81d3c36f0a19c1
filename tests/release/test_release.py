"""Programs, commands, scripts, links and settings files made with a release give what they gave then."""

import io
import json
import runpy
import shutil
from urllib.parse import parse_qsl

import pandas as pd
import pytest

import lsviz
from lsviz.cli import main
from lsviz.settings.stored import from_file, from_link
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.widgets.navigation import pages
from tests.release import cases as v0_1
from tests.release.cases import FILES, LIMITS, LOCKED, plain, promised
from tests.release.corrections import CORRECTED
from tests.release.v0_2 import cases as v0_2

RELEASES = {"0.1": v0_1, "0.2": v0_2}
RECORDED = {release: json.loads((cases.HERE / "recorded.json").read_text()) for release, cases in RELEASES.items()}


def each(kind):
    found = [(release, name) for release, cases in RELEASES.items() for name in getattr(cases, kind)]
    return pytest.mark.parametrize(("release", "name"), found)


def assert_kept(found, release, name):
    freed = CORRECTED.get(f"{release} {name}", ())
    if freed is not None:
        assert_same(found, RECORDED[release][name], freed)


def assert_same(found, recorded, freed, where="result"):
    """Later releases may add names and columns, but those recorded keep their values."""
    if isinstance(recorded, dict):
        assert recorded.keys() <= found.keys(), where
        for name in recorded.keys() - freed:
            assert_same(found[name], recorded[name], freed, f"{where}[{name!r}]")
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), where
        for position, part in enumerate(recorded):
            assert_same(found[position], part, freed, f"{where}[{position}]")
    else:
        assert found == (pytest.approx(recorded, rel=1e-7, abs=1e-12) if type(recorded) is float else recorded), where


def test_the_public_names_remain():
    assert {name for recorded in RECORDED.values() for name in recorded["names"]} <= set(lsviz.__all__)
    assert all(hasattr(lsviz, name) for name in lsviz.__all__)
    assert issubclass(lsviz.InputError, ValueError)


def test_each_correction_is_of_a_recorded_case():
    assert CORRECTED.keys() <= {f"{release} {name}" for release, recorded in RECORDED.items() for name in recorded}


@each("CALLS")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_calls(release, name):
    assert_kept(plain(RELEASES[release].CALLS[name]()), release, name)


@each("COMMANDS")
def test_commands(release, name):
    assert_kept(RELEASES[release].printed(name), release, name)


@pytest.mark.parametrize("command", v0_2.WRITING)
def test_commands_that_write_files(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    v0_2.run(command)
    written = {path.name for path in tmp_path.iterdir() if path.stat().st_size > 200}
    assert written == {word for word in command.split() if word.startswith("out.")}


def test_a_dash_reads_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO((FILES / "trial.csv").read_bytes())))
    assert_kept(v0_1.printed(v0_1.COMMANDS[0].replace("trial.csv", "-")), "0.1", v0_1.COMMANDS[0])


@pytest.mark.parametrize("command", RECORDED["0.2"]["flags"])
def test_the_flags_remain(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(RECORDED["0.2"]["flags"][command]) <= set(capsys.readouterr().out.replace(",", " ").split())


@each("VIEWS")
def test_downloaded_scripts(release, name, tmp_path, monkeypatch, capsys):
    if file := RELEASES[release].VIEWS[name][1]:
        shutil.copy(FILES / file, tmp_path)
    monkeypatch.chdir(tmp_path)
    draws = release == "0.2" and name in ("engel", "surface", "groups")
    if not draws:  # drawing takes most of the time
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_: None)
    made = runpy.run_path(str(RELEASES[release].HERE / "scripts" / f"{name}.txt"))
    assert_kept(promised(made["result"], made["x"]), release, f"view: {name}")
    columns = [*made["x"], *LOCKED, *LIMITS]
    assert list(pd.read_csv(io.StringIO(capsys.readouterr().out)))[: len(columns)] == columns
    assert (tmp_path / "lsviz-figure.pdf").exists() == draws


@each("VIEWS")
def test_links_and_settings_files_open_whole_on_the_fit_they_showed(release, name):
    query, file = RELEASES[release].VIEWS[name]
    view, notes = from_link(dict(parse_qsl(query)))
    assert not notes
    assert from_file(json.dumps(RECORDED[release][f"settings: {name}"])) == (view, [])
    session = Session(view, Upload(file, (FILES / file).read_bytes()) if file else None)
    result = session.contrast(view.group, session.group_weights(view.group)) if view.group else session.fit
    assert_kept(promised(result, session.inference.x), release, f"view: {name}")


def test_the_pages_keep_their_addresses():
    assert {"explore", "tune", "groups", "bias", "coverage-lab", "learn"} <= set(pages())
