"""What the web server needs beyond Streamlit's own routes."""

import asyncio
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from threading import Timer

from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route
from streamlit import config
from streamlit.web.server import server_util
from threadpoolctl import threadpool_limits

from lsviz.ui.session import visitors
from lsviz.ui.widgets import components, frames, manual

# In a folder of its own, because Streamlit puts the script's folder on sys.path.
SHELL = Path(__file__).parents[1] / "entry" / "shell.py"
_UNTIL_LISTENING = 0.5  # seconds
PLOTLY_URL = f"lsviz/plotly-{version('plotly')}.min.js"


async def _plotly(_: Request) -> FileResponse:
    path = str(files("plotly") / "package_data" / "plotly.min.js")
    return FileResponse(path, media_type="text/javascript", headers=components.FOR_EVER)


# Each answers under any server.baseUrlPath.
ROUTES = [Route("/{base:path}" + PLOTLY_URL, _plotly), components.ROUTE, frames.ROUTE, manual.ROUTE]


def _own_address() -> str:
    listening = config.get_option("server.address")
    return "127.0.0.1" if listening in (None, "0.0.0.0", "::") else listening


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    MultiPartParser.spool_max_size = 0  # otherwise Starlette moves uploads over 1 MB to a temporary file
    # The matrices are small, and BLAS threads that spin between calls take the cores from other visitors.
    with threadpool_limits(1):
        closing = asyncio.create_task(visitors.close_departed())
        if not config.get_option("server.headless"):  # Streamlit opens a browser for a script, but not for an st.App
            Timer(_UNTIL_LISTENING, webbrowser.open, [server_util.get_url(_own_address())]).start()
        yield
        closing.cancel()
