"""The functions that users call. Plotly is loaded only when a result is plotted."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pandas as pd

from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.results.contrast import Contrast, Groups
from lsviz.engine.results.result import Fit
from lsviz.engine.selection.automatic import automatic_count
from lsviz.engine.selection.imse import pilot_scorer, usual_counts
from lsviz.engine.selection.select import Selection, select

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class _Plottable:
    def plot(self) -> "Figure":
        """The result as a Plotly figure."""
        from plotly.graph_objects import Figure

        from lsviz.plots.overview import overview

        return Figure(overview(self))  # type: ignore[arg-type]


class FitResult(_Plottable, Fit):
    """What ``fit`` returns."""


class ContrastResult(_Plottable, Contrast):
    """What ``contrast`` returns."""


def fit(x: Any, y: Any, **options: Any) -> FitResult:
    """Estimate the mean of y given x, or a derivative of it, with pointwise intervals and a uniform band.

    x has shape (n,) or (n, d) with d up to 3, and may hold dates. ``options`` are the fields of ``Options``.
    """
    checked = Options.named(options)
    return FitResult(make_sample(x, y), checked)


def select_knots(x: Any, y: Any, rule: str = "auto", **options: Any) -> Selection:
    """The number of interior knots that a rule chooses, the same on each axis."""
    checked = Options.named({**options, "rule": rule})
    return select(Problem(make_sample(x, y), checked), rule)


def imse_curve(x: Any, y: Any, n_knots: Iterable[int] | int | None = None, **options: Any) -> pd.DataFrame:
    """The estimated variance, squared bias and IMSE of the plain estimator at each of these knot counts."""
    problem = Problem(make_sample(x, y), Options.named(options))
    if n_knots is None:
        counts = usual_counts(problem, automatic_count(problem))
    else:
        asked = Options.named({"n_knots": list(n_knots) if isinstance(n_knots, Iterable) else n_knots}).n_knots
        counts = list(asked) if isinstance(asked, tuple) else [asked or 0]
    problem.require_size([problem.allowed(max(counts))] * problem.sample.d)
    return pilot_scorer(problem).curve(counts)


def contrast(x: Any, y: Any, group: Any, weights: Any, **options: Any) -> ContrastResult:
    """A weighted sum of the groups' curves, with its own band. ``weights`` follow the sorted group labels."""
    checked = Options.named(options)
    return ContrastResult(Groups(x, y, group), weights, checked)
