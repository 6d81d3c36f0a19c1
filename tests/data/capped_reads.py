"""Reads each file in a folder under a cap on memory, and prints what came of it and what it cost, as JSON."""

import json
import resource
import sys
from pathlib import Path

import psutil

from lsviz.data.tables import load_table
from lsviz.errors import InputError


def seconds():
    return sum(psutil.Process().cpu_times()[:4])  # with the children's


def megabytes():
    """The most that this process has held, and any child. Its own `ru_maxrss` would count the test run's."""
    own = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return max(int(own.split()[1]), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024


cap = psutil.Process().memory_info().vms + 3 * 2**30
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
outcomes = {}
for path in sorted(Path(sys.argv[1]).iterdir()):
    before = seconds()
    try:
        outcome = load_table(path).description
    except InputError as error:
        outcome = str(error)
    outcomes[path.name] = outcome, megabytes(), seconds() - before
print(json.dumps(outcomes))
