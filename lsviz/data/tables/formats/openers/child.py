"""Runs one opener under a cap on memory. The request comes pickled on standard input, and the reply goes back so."""

import os
import pickle
import runpy
import sys
import warnings
from pathlib import Path
from typing import Any


class TooLargeError(Exception):
    """Its arguments are the table's rows and columns."""


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library that prints must not spoil the reply
    warnings.simplefilter("ignore")
    with replies:
        pickle.dump(_answer(**pickle.load(sys.stdin.buffer)), replies, pickle.HIGHEST_PROTOCOL)


def _answer(
    opener: str, data: bytes, arguments: dict[str, Any], memory: int, most_columns: int, most_cells: int
) -> tuple[str, Any]:
    def check_shape(rows: int, columns: int) -> None:
        if columns > most_columns or rows * columns > most_cells:
            raise TooLargeError(rows, columns)

    read = runpy.run_path(str(Path(__file__).with_name(f"{opener}.py")))["read"]
    _cap_memory(memory)
    try:
        return "done", read(data, check_shape, **arguments)
    except TooLargeError as error:
        return "shape", error.args
    except MemoryError:
        return "memory", None
    except Exception as error:
        return "failed", f"{type(error).__name__}: {error}"[:500]


def _cap_memory(more: int) -> None:
    """Only Linux refuses the allocation itself. Elsewhere the parent ends a child that it sees grow too large."""
    if sys.platform == "linux":
        import resource

        mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or mapped + more < soft:
            resource.setrlimit(resource.RLIMIT_AS, (mapped + more, hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


if __name__ == "__main__":
    main()
