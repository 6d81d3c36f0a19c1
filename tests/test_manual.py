"""The manual's code runs on files that ship, prints what the page shows, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest
from markdown.extensions.toc import slugify

from lsviz.cli import main
from lsviz.paths import ASSETS, ROOT

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
BLOCK = re.compile(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.S)
COMMANDS = [line for text in PAGES.values() for line in re.findall(r"^lsviz (?:fit|contrast) .*", text, re.M)]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(ASSETS / "examples", tmp_path / "assets" / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [path for path, text in PAGES.items() if BLOCK.search(text)], ids=lambda p: p.name)
def test_python(page, clone, capsys):
    names = {}
    for code, shown in BLOCK.findall(PAGES[page]):
        exec(code, names)
        printed = capsys.readouterr().out
        assert not shown or printed.split() == shown.split()
    assert "lsviz" in names


@pytest.mark.parametrize("command", COMMANDS, ids=range(len(COMMANDS)))
def test_commands(command, clone, capsys):
    assert main(shlex.split(command.partition(" >")[0], comments=True)[1:]) == 0
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", PAGES[page], flags=re.S)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [slugify(heading, "-") for heading in headings], f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in PAGES[ROOT / "README.md"]] == ["README.md"]
