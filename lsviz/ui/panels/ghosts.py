"""Ghost fits: the fit in use, repeated on other samples from the same process. Their spread is its variance."""

from dataclasses import replace
from typing import Any

import numpy as np

from lsviz.engine.inputs.sample import Sample, make_sample
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.plots import theme
from lsviz.plots.marks import joined
from lsviz.plots.section import section
from lsviz.plots.theme import Figure
from lsviz.ui.session.session import Session

LABEL = "Fits to other samples"
_MOST = 15
_MOST_ROWS = 500_000  # in all the other samples together


def offered(session: Session) -> bool:
    """Only a simulation has other samples, and at least five must be quick to fit."""
    plain = session.view.reference is None and session.options.tree is None
    return session.simulation is not None and plain and session.d == 1 and 5 * session.fit.n <= _MOST_ROWS


def with_ghosts(figure: Figure, session: Session) -> Figure:
    """The curve's figure with the ghosts just under the fit. They have its knots, so only the rows differ."""
    fit, cut = session.fit, section(session.fit)
    same: dict[str, Any] = (
        {"knots": [fit.partition.axes[0].knots]} if fit.movable_knots else {"resolution": fit.resolution}
    )
    same |= {"n_knots": None, "support": fit.ends.tolist(), "correction": "none", "bias_n_knots": None}
    options = replace(session.options, **same)
    breaks, curves = np.isnan(cut.columns["estimate"]), []
    for sample in session.whole.memo.get(("other samples", fit.n), lambda: _other_samples(session)):
        try:
            curves.append(np.where(breaks, np.nan, Fit(sample, options).estimate_at(cut.points)))
        except InputError:
            continue  # too few of its rows in some cell
    x = theme.positions(cut.axis, joined(*[cut.x] * len(curves)))
    style: dict[str, Any] = {"meta": "ghosts", "hoverinfo": "skip", "legendrank": 7}
    ghosts = theme.line("Other samples", x, joined(*curves), theme.tint(theme.VARIANCE, 0.5), 1, **style)
    place = [trace.get("meta") for trace in figure["data"]].index("fit")
    return figure | {"data": [*figure["data"][:place], ghosts, *figure["data"][place:]]}


def _other_samples(session: Session) -> list[Sample]:
    simulation, n = session.view.simulation, session.fit.n
    seeds = range(simulation.seed + 1, simulation.seed + 1 + min(_MOST, _MOST_ROWS // n))
    samples = []
    for seed in seeds:
        table = replace(simulation, n=n, seed=seed).draw()
        samples.append(make_sample(*session.columns.take(table)[:2], **session.columns.design.arguments(table)))
    return samples
