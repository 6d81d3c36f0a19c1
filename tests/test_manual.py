"""The manual's code runs on files that ship, prints what the page shows, and its links lead somewhere."""

import re
import shlex
import shutil
from urllib.parse import urljoin

import pytest
from markdown.extensions.toc import slugify
from starlette.requests import Request

from lsviz.cli import main
from lsviz.paths import ASSETS, ROOT
from lsviz.ui.widgets import manual

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
BLOCK = re.compile(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.S)
RELEASED = """architecture binsreg claims coverage designs figures files glossary guide hosting lspartition method
performance python shape sharing study-design table1 teaching tune tutorial"""
COMMANDS = [
    line for text in PAGES.values() for line in re.findall(r"^(?:\.venv/bin/)?lsviz (?:fit|contrast) .*", text, re.M)
]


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


def answer(address):
    """The app's response at an address under lsviz/manual/, after any redirect."""
    response = manual.ROUTE.endpoint(Request({"type": "http", "path_params": {"name": address}}))
    return answer(urljoin(address, response.headers["location"])) if response.status_code == 301 else response


def test_in_the_app_every_link_answers_and_every_page_is_reached():
    waiting, reached = [manual.FIRST_PAGE.removeprefix("lsviz/manual/")], set()
    while waiting:
        address = waiting.pop()
        response = answer(address)
        assert response.status_code == 200, address
        reached.add(address)
        html = response.body.decode() if address.endswith(".md") else ""
        links = re.findall(r'<(?:a|img)\b[^>]* (?:href|src)="(?!https?:)([^"#]+)', html)
        waiting += {urljoin(address, link) for link in links} - reached - set(waiting)
    files = [*(ROOT / "docs").rglob("*.*"), *(ROOT / "notebooks").rglob("*.ipynb"), ROOT / "README.md"]
    assert {path.relative_to(ROOT).as_posix() for path in files} <= reached


def test_the_contents_page_lists_each_page_once_in_four_parts():
    contents = PAGES[ROOT / "docs" / "index.md"]
    assert len(re.findall(r"^## ", contents, re.M)) == 4
    listed = re.findall(r"^- \[.*?\]\((.*?)\)", contents, re.M)
    assert sorted([*listed, "index.md", "README.md"]) == sorted(page.name for page in PAGES)


def test_released_addresses_answer_and_others_do_not():
    assert {answer(f"docs/{name}.md").status_code for name in RELEASED.split()} == {200}
    assert {answer(address).status_code for address in ("docs/nothing.md", "pyproject.toml", "docs/../app.py")} == {404}
