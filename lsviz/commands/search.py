"""``lsviz grow-tree`` and ``lsviz find-jump``: print a partition that the data suggests, as ``lsviz fit`` takes it."""

import argparse
import json
import sys
from typing import Any

from lsviz.api.structure import find_jump, grow_tree
from lsviz.commands.columns import add_command, add_design_flags, read_columns
from lsviz.commands.flags import PLACES, joined
from lsviz.commands.reading import add_reading_flags

_SEEN = "It was chosen by looking at y, so a band on these same rows isn't guaranteed."


def add_parser(subparsers: Any) -> None:
    tree = add_command(subparsers, "grow-tree", "grow a tree on all the rows, and print it for --tree", _grow)
    tree.add_argument("--n-cells", type=int, metavar="N", help="default: as many as pay for themselves")
    tree.add_argument("--order", type=int, default=2, metavar="N", help="1 for a constant in each cell (default: 2)")
    jump = add_command(subparsers, "find-jump", "print where the mean of y seems to jump, or nothing", _find)
    jump.add_argument("--jumps", **PLACES, help="jumps that are known already")
    for parser in (tree, jump):
        add_design_flags(parser, without=("exposure", "control_periods"))
        add_reading_flags(parser)


def _grow(arguments: argparse.Namespace) -> None:
    columns, notes = _columns(arguments)
    tree = grow_tree(**columns, n_cells=arguments.n_cells, order=arguments.order)
    print(json.dumps(tree.to_list()))
    print(
        *notes,
        tree,
        f"{_SEEN} 'lsviz fit --tree auto' grows on one half and fits the other.",
        sep="\n",
        file=sys.stderr,
    )


def _find(arguments: argparse.Namespace) -> None:
    columns, notes = _columns(arguments)
    at = find_jump(**columns, jumps=joined(arguments.jumps) if arguments.jumps else None)
    if at is not None:
        print(at.isoformat() if hasattr(at, "year") else at)
    print(*notes, "No jump was found." if at is None else _SEEN, sep="\n", file=sys.stderr)


def _columns(arguments: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    """A search takes a curved control without its cycle."""
    given = read_columns(arguments)
    return {name: column for name, column in given.arguments.items() if name != "control_periods"}, given.notes
