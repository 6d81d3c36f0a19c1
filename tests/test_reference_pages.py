"""The code on the library's pages of the manual runs, on files that ship."""

import re
import shlex
import shutil

import pytest

from lsviz.cli import main
from lsviz.paths import ASSETS, ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S)


@pytest.mark.parametrize("page", ["python.md", "lspartition.md", "binsreg.md"])
def test_python(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = {}
    exec("\n".join(blocks(page, "python")), made)
    assert "table" in made


@pytest.mark.parametrize("command", "".join(blocks("python.md", "sh")).splitlines())
def test_commands(command, tmp_path, monkeypatch, capsys):
    shutil.copytree(ASSETS / "examples", tmp_path / "assets" / "examples")
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(command.partition(">")[0])[1:]) == 0
    assert len(capsys.readouterr().out.splitlines()) > 2
