"""Opening a file in a child process, under caps on memory and time.

A small file can make a format's library allocate gigabytes, or crash it, in more ways than can be checked beforehand.
Uploads are read on the server, so only a child may pay for that.
"""

import os
import pickle
import re
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from lsviz.data.tables import limits
from lsviz.data.tables.loaded import ReadingError, Repair
from lsviz.data.tables.phrases import damaged
from lsviz.errors import InputError

_CHILD = Path(__file__).with_name("openers") / "child.py"
_LIBRARIES = 150 * limits.MEGABYTE  # what a child holds before it has read anything
_LOOK_EVERY = 0.02
_OUT_OF_MEMORY = re.compile("memory allocation|MemoryError|bad_alloc|capacity overflow|limit exceeded")
# Each thread and pool would reserve address space.
_ENVIRONMENT = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "ARROW_IO_THREADS", "MALLOC_ARENA_MAX"), "1")
_ENVIRONMENT |= {"ARROW_DEFAULT_MEMORY_POOL": "system", "RUST_BACKTRACE": "0"}


def open_apart(
    opener: str, data: bytes, kind: str, size: int = 0, advice: str = limits.WAY_OUT, **arguments: Any
) -> Any:
    """What `openers/<opener>.py` reads from the data. The caps grow with `size`, if the file unpacks to that much."""
    memory, seconds = limits.allowance(max(size, len(data)))
    request = {"opener": opener, "data": data, "arguments": arguments, "memory": memory}
    outcome, value = _run(request | {"most_columns": limits.MAX_COLUMNS, "most_cells": limits.MAX_CELLS}, seconds)
    match "memory" if outcome == "failed" and _OUT_OF_MEMORY.search(value) else outcome:
        case "done":
            return value
        case "shape":
            limits.check_shape(*value)
        case "memory" | "time":
            most = f"{memory // limits.MEGABYTE:,} MB of memory" if outcome != "time" else f"{seconds:.0f} seconds"
            raise InputError(f"Opening the {kind} takes more than {most}, the limit for a file of its size. {advice}")
    if "password" in value.lower():
        raise InputError(f"The {kind} is protected by a password. Save a copy without one.")
    if value.startswith("NotImplementedError") and opener == "r_frames":
        raise InputError(
            f"The {kind} holds a kind of object that can't be read. Save the data frame alone, by saveRDS."
        )
    if re.search("UnicodeDecodeError|encoding|character set", value) and opener == "readstat":
        repairs = [Repair("Read as Western", {"encoding": "cp1252"})]
        raise ReadingError(f"The {kind}'s text isn't in the encoding that was expected. Choose another.", repairs)
    if value.startswith("JSONDecodeError"):
        raise InputError(
            f"The {kind} is cut short or isn't valid ({value.partition(': ')[2]}). Mend it or save it again."
        )
    raise damaged(kind) from RuntimeError(value)


def _run(request: dict[str, Any], seconds: float) -> tuple[str, Any]:
    environment = os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipe = subprocess.PIPE
    with (
        subprocess.Popen(
            [sys.executable, "-P", _CHILD], stdin=pipe, stdout=pipe, stderr=pipe, env=environment
        ) as child,
        ThreadPoolExecutor(1) as pool,
    ):
        try:
            exchange = pool.submit(child.communicate, pickle.dumps(request, pickle.HIGHEST_PROTOCOL))
            if exceeded := _watch(child.pid, exchange, request["memory"] + len(request["data"]), seconds):
                return exceeded, None
        finally:
            child.kill()
    reply, complaints = exchange.result()
    if child.returncode == 0:
        return pickle.loads(reply)
    last_words = complaints.decode(errors="replace")[-2000:]
    if "ModuleNotFoundError" in last_words:
        raise ImportError(last_words.splitlines()[-1])
    return "failed", last_words


def _watch(pid: int, exchange: Future, memory: int, seconds: float) -> str | None:
    """Wait for the reply, or say which cap the child has passed. Its own CPU time counts, so a busy server is fair."""
    while not wait([exchange], _LOOK_EVERY).done:
        with suppress(psutil.Error):
            child = psutil.Process(pid)
            family = [child, *child.children()] if os.name == "nt" else [child]  # a venv's python.exe is a launcher
            if sum(member.memory_info().rss for member in family) > memory + _LIBRARIES:
                return "memory"
            if sum(sum(member.cpu_times()[:2]) for member in family) > seconds:
                return "time"
    return None
