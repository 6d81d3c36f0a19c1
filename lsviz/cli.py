"""The ``lsviz`` command: the app by default, or one of the modules in ``lsviz.commands``."""

import argparse
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from lsviz import __version__, commands
from lsviz.api.printing import PLAINLY
from lsviz.commands.serve import open_app
from lsviz.errors import InputError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def main(arguments: Sequence[str] | None = None) -> int:
    """Bad input gives one line on standard error and the status 2."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=PLAINLY)
    try:
        if not arguments or (arguments[0].startswith("--") and arguments[0] not in ("--help", "--version")):
            open_app(arguments)
        else:
            parsed = _parser().parse_args(arguments)
            parsed.run(parsed)
        sys.stdout.flush()
    except InputError as error:
        print(f"lsviz: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    description = "With no command, opens the app and passes on Streamlit's flags, such as --server.port 8600."
    parser = _Parser(prog="lsviz", description=description)
    parser.add_argument("--version", action="version", version=f"lsviz {__version__}")
    subparsers = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for found in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        if hasattr(module, "add_parser"):
            module.add_parser(subparsers)
    return parser
