"""Programs, commands, scripts, links and settings files made with release 0.1 give what they gave then."""

import io
import json
import runpy
from urllib.parse import parse_qsl

import pandas as pd
import pytest

import lsviz
from lsviz.cli import main
from lsviz.settings.stored import from_file, from_link
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.widgets.navigation import pages
from tests.release.cases import CALLS, COMMANDS, FILES, HERE, LIMITS, LOCKED, VIEWS, plain, printed, promised, shown

RECORDED = json.loads((HERE / "recorded.json").read_text())


def assert_kept(found, recorded, where="result"):
    """Later releases may add names and columns, but those recorded keep their values."""
    if isinstance(recorded, dict):
        assert recorded.keys() <= found.keys(), where
        for name, part in recorded.items():
            assert_kept(found[name], part, f"{where}[{name!r}]")
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), where
        for position, part in enumerate(recorded):
            assert_kept(found[position], part, f"{where}[{position}]")
    else:
        assert found == (pytest.approx(recorded, rel=1e-7, abs=1e-12) if type(recorded) is float else recorded), where


def test_the_public_names_remain():
    assert set(RECORDED["names"]) <= set(lsviz.__all__)
    assert all(hasattr(lsviz, name) for name in lsviz.__all__)
    assert issubclass(lsviz.InputError, ValueError)


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_calls(name):
    assert_kept(plain(CALLS[name]()), RECORDED[name])


@pytest.mark.parametrize("command", COMMANDS)
def test_commands(command):
    assert_kept(printed(command), RECORDED[command])


def test_a_dash_reads_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO((FILES / "trial.csv").read_bytes())))
    assert_kept(printed(COMMANDS[0].replace("trial.csv", "-")), RECORDED[COMMANDS[0]])


@pytest.mark.parametrize("command", ["simulate", "table1"])
def test_the_cluster_flag_remains(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert "--dask ADDRESS" in capsys.readouterr().out


@pytest.mark.parametrize("name", VIEWS)
def test_downloaded_scripts(name, monkeypatch, capsys):
    monkeypatch.chdir(FILES)
    made = runpy.run_path(str(HERE / "scripts" / f"{name}.txt"))
    assert_kept(promised(made["result"], made["x"]), RECORDED[f"view: {name}"])
    assert list(pd.read_csv(io.StringIO(capsys.readouterr().out))) == [*made["x"], *LOCKED, *LIMITS]


@pytest.mark.parametrize("name", VIEWS)
@pytest.mark.parametrize("stored", ["link", "settings file"])
def test_stored_views_open_whole_on_the_fit_they_showed(name, stored):
    query, file = VIEWS[name]
    if stored == "link":
        view, notes = from_link(dict(parse_qsl(query)))
    else:
        view, notes = from_file(json.dumps(RECORDED[f"settings: {name}"]))
    assert not notes
    session = Session(view, Upload(file, (FILES / file).read_bytes()) if file else None)
    assert_kept(shown(session)[1], RECORDED[f"view: {name}"])


def test_the_pages_keep_their_addresses():
    assert {"explore", "tune", "groups", "bias", "coverage-lab", "learn"} <= set(pages())
