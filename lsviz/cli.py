"""The ``lsviz`` command: the app by default, or one of the modules in ``lsviz.commands``."""

import argparse
import errno
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

from lsviz import __version__, commands
from lsviz.api.printing import PLAINLY
from lsviz.commands.serve import open_app
from lsviz.errors import InputError

# The flags of release 0.2. An abbreviation that meant one of them still does, whatever flags have come since.
_EARLIER = (
    "allow-for-dependence at band basis bias-n-knots bias-order bias-smoothness century cluster cluster-size "
    "coefficients comment compare controls correction correlation csv dash dask date-order decimal delimiter "
    "dependence deriv dpi draws encoding figure first-row frequency grey group header-row header-rows height help "
    "jobs join-date knots last-row level missing n n-knots no-allow-for-dependence no-normal-reference no-projection "
    "no-small-sample noise noise-shape normal-reference order panels placement process projection resolution rule "
    "sample-weight samples save seed sheet small-sample smoothness summary support table tests time title type "
    "variance vce weights width x x-shape y years-to-rows "
)


class _Parser(argparse.ArgumentParser):
    def _get_option_tuples(self, option_string: str) -> list[Any]:
        matches = super()._get_option_tuples(option_string)
        return [match for match in matches if match[1].removeprefix("--") in _EARLIER.split()] or matches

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
        _discard_output()
    except OSError as error:
        _discard_output()
        print(f"lsviz: {_failure(error)}", file=sys.stderr)
        return 2
    except MemoryError:
        print("lsviz: There isn't enough memory. Use fewer rows, knots or draws.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _failure(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"Can't write the output: {error.strerror}. Free some space, or send it elsewhere."
    return f"{' '.join(str(error).splitlines())}."


def _discard_output() -> None:
    """Else Python tries again to write what is left as it exits, and prints a traceback."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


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
