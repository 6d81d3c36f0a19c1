"""``lsviz table1``: reproduce the paper's Table 1 beside its published figures."""

import argparse
import sys
from typing import Any

from lsviz.commands.workers import add_worker_flags, show_progress
from lsviz.study.monte_carlo import reproduce_table1
from lsviz.study.paper_panels import PANELS, markdown, panel
from lsviz.study.paper_study import describe_gaps
from lsviz.study.scheduler import on_scheduler


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("table1", help="reproduce the paper's Table 1")
    add_worker_flags(parser, 5000)
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument("--csv", action="store_true", help="print CSV in place of Markdown tables")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    with on_scheduler(arguments.dask):
        table = reproduce_table1(arguments.samples, seed=arguments.seed, n_jobs=arguments.jobs, progress=show_progress)
    if arguments.csv:
        table.to_csv(sys.stdout, index=False, float_format="%.6g", lineterminator="\n")
        return
    for basis, title in PANELS.items():
        print(f"## {title}\n\n{markdown(panel(table, basis))}\n")
    print(f"The paper's figures are in brackets. {describe_gaps(table, arguments.samples)}")
