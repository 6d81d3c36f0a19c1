"""What a fit will cost, from its sizes alone. The constants are for one core of a small server.

It is meant to be right within a factor of three: enough to tell a moment from a minute.
``python -m benchmarks.load cost`` sets it beside the clock.
"""

from collections.abc import Collection
from dataclasses import replace
from math import comb, prod
from typing import NamedTuple

from lsviz.engine.bases import FAMILIES
from lsviz.engine.estimation.problem import MAX_FUNCTIONS
from lsviz.engine.inputs.options import Counts, Options, usual_order

_GRID = {1: (200, 8), 2: (36, 5), 3: (14, 3)}  # d: about how many points the band has along an axis, and in a cell
_RULE_FUNCTIONS = 1000  # about the most that a rule chooses


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0

    def times(self, count: float) -> "Cost":
        """Of so many such fits, one after another."""
        return self._replace(seconds=self.seconds * count)

    @property
    def duration(self) -> str:
        """'about 20 seconds', 'about 3 minutes'."""
        for unit, size in (("hours", 3600), ("minutes", 60)):
            if self.seconds >= 1.5 * size:
                return f"about {float(f'{self.seconds / size:.1g}'):,.0f} {unit}"
        return f"about {max(2.0, float(f'{self.seconds:.1g}')):.0f} seconds"


def of_fit(n: int, d: int, options: Options, roles: Collection[str] = ()) -> Cost:
    """Choosing the knots, the fit, its notes and its band. Nothing, for a fit that is refused at once.

    ``roles`` names the arguments of the study design that are given, such as "cluster".
    """
    if options.tree is not None or d not in _GRID:
        return _of_tree(n, d, options, roles)
    order, cells, functions = _sizes(n, d, options)
    if functions > min(MAX_FUNCTIONS, n):
        return Cost(0)
    active = FAMILIES["piecewise" if options.basis == "piecewise" else "spline"].count([1] * d, order)
    along, per_cell = _GRID[d]
    points = prod(max(along, per_cell * number) for number in cells)
    rows = _pass(n, d, order, active) * (2 if options.automatic else 1)
    matrices = 1.7e-9 * functions**3
    small_cells = 5e-9 * points * min(n, 100 * functions) if options.small_sample else 0
    draw = 1e-9 * points * (2 + active) + 4e-10 * functions**2
    if options.band == "bootstrap":
        draw += n * (3e-10 + 1e-10 * active)
    megabytes = (300 * functions**2 + 40 * n * (d + 1) + 40 * points * active) / 2**20
    solves = 10 if options.quantile else 1 if options.family == Options.family else 2
    seconds = solves * (_slowing(roles) * (0.01 + rows + small_cells) + matrices) + options.draws * draw
    return Cost(seconds * (1.5 * len(options.any_count) if options.any_count else 1), megabytes)


def _of_tree(n: int, d: int, options: Options, roles: Collection[str]) -> Cost:
    """The bias basis has every product of powers below its order, in each cell."""
    active = comb((options.bias_order or (options.order or 2) + 1) - 1 + d, d)
    rows = n * (3e-7 * active + 6e-9 * active**2) + (n * d * 2e-6 if options.tree == "auto" else 0)
    return Cost(_slowing(roles) * (0.02 * d + rows), 40 * n * (d + 1) / 2**20)


def of_imse(n: int, d: int, options: Options, roles: Collection[str] = ()) -> Cost:
    """The rules' counts, the pilot, and the IMSE at the usual counts."""
    if d not in _GRID:
        return _of_tree(n, d, Options(order=options.order, tree="auto"), roles)
    automatic = replace(options, n_knots=None, resolution=None, knots=None, tree=None)
    order, _, functions = _sizes(n, d, automatic)
    one_pass = _pass(n, d, order, order**d)
    scores = 25 * _pass(min(n, 16_000), d, order, order) if d == 1 else 6 * one_pass
    return Cost(_slowing(roles) * (0.05 + 3 * one_pass + scores) + 1e-9 * functions**3, 40 * n * (d + 1) / 2**20)


def _slowing(roles: Collection[str]) -> float:
    """Of the work on the rows."""
    dependence = 6 if "time" in roles else 2.5 if "cluster" in roles else 1
    return dependence + ("controls" in roles) + ("smooth_controls" in roles)


def _pass(n: int, d: int, order: int, active: int) -> float:
    """The sums over the rows. Low orders in one covariate reduce to power sums."""
    return n * (3e-8 * active if d == 1 and order <= 7 else 1.2e-7 * active + 8e-10 * active**2)


def _sizes(n: int, d: int, options: Options) -> tuple[int, list[int], int]:
    """The order, the cells on each axis and the number of functions of the largest basis in use."""
    main = options.order or usual_order(options.deriv, d)
    order = main if options.correction == "none" else options.bias_order or main + 1
    smoothness = options.smoothness if options.correction == "none" else options.bias_smoothness
    if options.knots is not None:
        cells = [len(axis) + 1 for axis in options.knots][:d]
    elif options.resolution is not None:
        cells = [2 ** min(s, 20) for s in _each(options.resolution, d)]
    elif options.n_knots is not None:
        cells = [k + 1 for k in _each(options.n_knots, d)]
    else:
        most = min(_RULE_FUNCTIONS, n / 2) ** (1 / d) - order + 1
        cells = [max(1, round(min(1 + 1.1 * n ** (1 / (2 * main + d)), most)))] * d
    return order, cells, FAMILIES[options.basis].count(cells, order, smoothness)


def _each(counts: Counts, d: int) -> tuple[int, ...]:
    return counts[:d] if isinstance(counts, tuple) else (counts,) * d
