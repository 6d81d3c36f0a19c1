"""The manual: the pages under docs/ as HTML, served by the app so that they are there offline too."""

from html import escape
from string import Template

from markdown import markdown
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Route

from lsviz.paths import ASSETS, ROOT

_PATH = "lsviz/manual/"
FIRST_PAGE = f"{_PATH}docs/guide.md"


def _serve(request: Request) -> Response:
    """Addresses follow the files' own, so the links between them work as they are written."""
    files = [*(ROOT / "docs").rglob("*.*"), *ROOT.glob("README.md"), ASSETS / "examples" / "CREDITS.md"]
    file = {path.relative_to(ROOT).as_posix(): path for path in files}.get(request.path_params["name"])
    if file is None:
        return Response("The manual has no such page.", 404, media_type="text/plain")
    if file.suffix != ".md":
        return FileResponse(file)
    source = file.read_text(encoding="utf-8")
    page = Template((ASSETS / "manual.html").read_text(encoding="utf-8")).substitute(
        title=escape(source.partition("\n")[0].lstrip("# ")),
        top="../" * request.path_params["name"].count("/"),
        body=markdown(source, extensions=["tables", "fenced_code", "toc"]),
    )
    return HTMLResponse(page)


ROUTE = Route(f"/{{base:path}}{_PATH}{{name:path}}", _serve)
