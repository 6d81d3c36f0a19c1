"""``lsviz`` with no command: the app, with the deployer's settings above our own."""

import os
import re
import runpy
import sys
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from lsviz.errors import InputError
from lsviz.paths import ROOT

_CONFIG = Path(".streamlit", "config.toml")


def open_app(flags: list[str]) -> None:
    """Run Streamlit in this process, so that stopping the command stops the server."""
    for name, value in overruled_settings().items():
        os.environ.setdefault(name, value)
    sys.argv = ["streamlit", "run", str(ROOT / "app.py"), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def overruled_settings() -> dict[str, str]:
    """The deployer's settings that ours would overrule, as environment variables.

    Streamlit ranks the file beside the app above those in the home and working folders, and the environment above all.
    """
    bundled = ROOT / _CONFIG
    files = [path for path in (Path.home() / _CONFIG, Path.cwd() / _CONFIG) if path.is_file()]
    theirs = dict(setting for path in files if not path.samefile(bundled) for setting in _settings(path))
    return {_variable(name): str(theirs[name]) for name, _ in _settings(bundled) if name in theirs}


def _settings(path: Path) -> Iterator[tuple[str, Any]]:
    try:
        return _flattened(tomllib.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError) as error:
        raise InputError(f"Can't read {path}: {error}. Correct it, or move it away.") from None


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _variable(name: str) -> str:
    """STREAMLIT_SERVER_FILE_WATCHER_TYPE for server.fileWatcherType."""
    return "STREAMLIT_" + re.sub(r"\.|(?<=[a-z])(?=[A-Z])", "_", name).upper()
