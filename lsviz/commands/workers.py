"""The flags and the progress line that the simulating commands share."""

import argparse
import sys


def add_worker_flags(parser: argparse.ArgumentParser, samples: int) -> None:
    parser.add_argument("--samples", type=int, default=samples, metavar="N", help=f"default: {samples}")
    group = parser.add_argument_group("where to run (the results are the same)").add_mutually_exclusive_group()
    group.add_argument("--jobs", type=int, metavar="N", help="processes to use; -1 for every core (default: 1)")
    group.add_argument("--dask", metavar="ADDRESS", help="the scheduler of a running Dask cluster")


def show_progress(done: int, samples: int) -> None:
    """On a terminal only, so that logs stay clean."""
    if sys.stderr.isatty():
        print(f"\r{done:,} of {samples:,} samples", end="\n" if done == samples else "", file=sys.stderr, flush=True)
