"""``lsviz simulate``: a coverage study on a known process, printed as CSV."""

import argparse
import sys
from dataclasses import fields
from typing import Any

from lsviz.commands.flags import add_option_flags, options_from
from lsviz.commands.workers import add_worker_flags, show_progress
from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import DEPENDENCES, NOISE_SHAPES, VARIANCES, X_SHAPES, Simulation
from lsviz.study.comparisons import COMPARISONS
from lsviz.study.monte_carlo import simulate
from lsviz.study.scheduler import on_scheduler
from lsviz.study.tallies import SimulationResult

_TABLES = {
    "summary": SimulationResult.summary,
    "samples": lambda result: result.samples,
    "pointwise": SimulationResult.pointwise,
}


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("simulate", help="measure coverage over repeated samples, and print it as CSV")
    add_worker_flags(parser, 500)
    parser.add_argument("--compare", choices=COMPARISONS, help="run several methods on the same samples")
    parser.add_argument("--preset", choices=["recommended"], help="fit as the app opens real data")
    parser.add_argument("--table", choices=_TABLES, default="summary", help="what to print (default: summary)")
    data = parser.add_argument_group("the data")
    choices = {
        "process": [*PROCESSES],
        "x-shape": [*X_SHAPES],
        "noise-shape": [*NOISE_SHAPES],
        "variance": [*VARIANCES],
        "dependence": [*DEPENDENCES],
    }
    for name, known in choices.items():
        data.add_argument(f"--{name}", choices=known, help=f"default: {known[0]}")
    data.add_argument("--formula", metavar="TEXT", help="a true curve of your own, such as 'sin(6*x) + (x > 0.5)'")
    data.add_argument("--n", type=int, metavar="N", help=f"rows in a sample (default: {Simulation.n})")
    data.add_argument("--noise", type=float, metavar="SD", help=f"its standard deviation (default: {Simulation.noise})")
    data.add_argument(
        "--correlation",
        type=float,
        metavar="RHO",
        help=f"of the noise within a cluster, or between neighbours in a series (default: {Simulation.correlation})",
    )
    data.add_argument("--cluster-size", type=int, metavar="N", help=f"default: {Simulation.cluster_size}")
    parser.add_argument(
        "--allow-for-dependence",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="tell each fit the clusters or the time order (default: yes)",
    )
    add_option_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    data = {field.name: value for field in fields(Simulation) if (value := getattr(arguments, field.name)) is not None}
    given = options_from(arguments) | data | {"samples": arguments.samples, "compare": arguments.compare}
    given["preset"] = arguments.preset
    with on_scheduler(arguments.dask):
        result = simulate(
            **given, allow_for_dependence=arguments.allow_for_dependence, n_jobs=arguments.jobs, progress=show_progress
        )
    for note in result.notes:
        print(note, file=sys.stderr)
    _TABLES[arguments.table](result).to_csv(sys.stdout, index=False, float_format="%.6g", lineterminator="\n")
