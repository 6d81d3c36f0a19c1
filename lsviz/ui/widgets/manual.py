"""The manual: the pages under docs/ as HTML, served by the app so that they are there offline too."""

import re
from html import escape
from pathlib import Path
from string import Template

from markdown import markdown
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from lsviz.paths import ASSETS, ROOT

_PATH = "lsviz/manual/"
_CONTENTS = "docs/index.md"
FIRST_PAGE = _PATH + _CONTENTS
_SERVED = ("docs/**/*.*", "notebooks/**/*.ipynb", "README.md", "LICENSE", "assets/examples/CREDITS.md")
_MOVED = {"": _CONTENTS, "docs/": _CONTENTS, "docs/designs.md": "docs/variances.md"}  # released addresses stay
_ENTRY = re.compile(r"^## (.+)$|^- \[(.+?)\]\((.+?)\)", re.M)  # a part of the contents page, or one of its pages


def _serve(request: Request) -> Response:
    """Addresses follow the files' own, so the links between them work as they are written."""
    name = request.path_params["name"]
    files = {path.relative_to(ROOT).as_posix(): path for pattern in _SERVED for path in ROOT.glob(pattern)}
    if name not in files and name in _MOVED:
        return RedirectResponse("../" * name.count("/") + _MOVED[name], 301)
    if name not in files:
        return HTMLResponse(_page(name, "# No such page\nThe manual has no page at this address."), 404)
    return _response(name, files[name])


def _response(name: str, file: Path) -> Response:
    if file.suffix == ".md":
        return HTMLResponse(_page(name, file.read_text(encoding="utf-8")))
    if file.suffix == ".ipynb":
        return FileResponse(file, media_type="application/x-ipynb+json", filename=file.name)
    return FileResponse(file, media_type=None if file.suffix else "text/plain")


def _page(name: str, source: str) -> str:
    top = "../" * name.count("/")
    return Template((ASSETS / "manual.html").read_text(encoding="utf-8")).substitute(
        title=escape(source.partition("\n")[0].lstrip("# ")),
        top=top,
        contents=_contents(name, top),
        body=markdown(source, extensions=["tables", "fenced_code", "toc"]),
    )


def _contents(name: str, top: str) -> str:
    """The contents page's parts and pages, for the side of every page."""
    entries = []
    for part, title, page in _ENTRY.findall((ROOT / _CONTENTS).read_text(encoding="utf-8")):
        current = ' aria-current="page"' if f"docs/{page}" == name else ""
        entries.append(f"<p>{escape(part)}</p>" if part else f'<a href="{top}docs/{page}"{current}>{escape(title)}</a>')
    return "\n".join(entries)


ROUTE = Route(f"/{{base:path}}{_PATH}{{name:path}}", _serve)
