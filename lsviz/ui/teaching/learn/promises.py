"""What a step can hold against the truth, in the sample on screen and in all those that New sample goes through."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import Sample, make_sample
from lsviz.engine.inputs.split import inference_half
from lsviz.engine.progress import listening, tracked
from lsviz.engine.selection.trees.judge import TreeJudge
from lsviz.narrative.results import Fit
from lsviz.plots.section import section
from lsviz.plots.teaching.lesson_figures import POINT, held_at
from lsviz.plots.teaching.subgroup_figures import cell_limits
from lsviz.settings.view import View
from lsviz.ui.session.memo import Memo
from lsviz.ui.teaching.learn.lessons import Step
from lsviz.ui.teaching.learn.place import SAMPLES

KEPT = Memo()  # the lessons are the same for everyone


class Promise(NamedTuple):
    """``tally`` is a sentence with places for the number of samples that kept it, that broke it, and in all."""

    kept: Callable[[View, Step], bool]
    tally: str
    words: tuple[str, str] = ("missed", "held")


def fit_of(view: View, cells: int | None = None) -> Fit:
    """The view's fit, or that of a tree with so many ``cells``. Under a split it is grown on the other rows."""
    rows = view.simulation.draw()

    def sample(part: object = slice(None)) -> Sample:
        table = rows[part]
        return make_sample(table[list(view.simulation.x_names)], table.y, **view.design.arguments(table))

    if cells is None:
        return Fit(sample(), view.options)
    half = inference_half(len(rows))
    grown_on, judged_on = (sample(~half), sample(half)) if view.split else (sample(),) * 2
    return Fit(judged_on, replace(view.options, tree=TreeJudge(grown_on, view.options, cells).grow(cells)))


def with_seed(view: View, seed: int) -> View:
    return replace(view, simulation=replace(view.simulation, seed=seed))


def misses(fit: Fit, simulation: Simulation, says: str) -> Floats:
    """x and the truth, shape (2, n), with NaN wherever the promise is kept or none is made."""
    if says not in PROMISES:
        return np.zeros((2, 0))
    if says == "point":
        points = np.array([[POINT]])
        columns = fit.columns_at(points)
    else:
        cut = section(fit, 0, held_at(fit, simulation))
        points, columns = cut.points, cut.columns
    limits, truth = "ci" if says in ("point", "intervals") else "band", simulation.mean(points, fit.deriv)
    outside = (truth < columns[f"{limits}_lower"]) | (truth > columns[f"{limits}_upper"])
    return np.array([points[0], np.where(outside, truth, np.nan)])


def holds(fit: Fit, simulation: Simulation, says: str) -> bool:
    return bool(np.isnan(misses(fit, simulation, says)[1]).all())


def tally(view: View, step: Step) -> list[bool]:
    """Whether the step's promise is kept in each sample."""
    view = with_seed(view.with_options(n_knots=0) if step.says == "search" else view, 0)

    def kept(seed: int) -> bool:
        with listening(None):
            return PROMISES[step.says].kept(with_seed(view, seed), step)

    key = "tally", view, step.says, step.cells, step.most_knots
    return KEPT.get(key, lambda: [kept(seed) for seed in tracked("Fitting other samples", range(SAMPLES))])


def tally_sentence(kept: Sequence[bool], step: Step) -> str:
    counts = {"kept": sum(kept), "broken": len(kept) - sum(kept), "all": len(kept)}
    return PROMISES[step.says].tally.format(**counts)


def _held(view: View, step: Step) -> bool:
    return holds(fit_of(view), view.simulation, step.says)


def _held_at_every_count(view: View, step: Step) -> bool:
    """A band for any count is the wider one, so it is fitted only where the band for one count misses."""
    plain = view.with_options(any_count=None)
    check = partial(_counts_that_miss, plain, step.most_knots)
    missed = KEPT.get(("counts that miss", plain, step.most_knots), check)
    return not missed if plain == view else all(_held(view.with_options(n_knots=k), step) for k in missed)


def _counts_that_miss(view: View, most: int) -> list[int]:
    first = fit_of(view)
    return [k for k in range(most + 1) if not holds(first.refit(n_knots=k), view.simulation, "band")]


def _no_cell_stands_out(view: View, step: Step) -> bool:
    return not cell_limits(fit_of(view, step.cells)).stands_out.any()


_OF = "in {kept} of these {all} samples."
_FOUND = ("found an effect", "found nothing")
PROMISES = {
    "point": Promise(_held, f"The interval held the truth at x = {POINT} {_OF}"),
    "intervals": Promise(_held, f"The intervals held the whole curve {_OF}"),
    "band": Promise(_held, f"The band held the whole curve {_OF}"),
    "search": Promise(_held_at_every_count, "Some count finds an effect in {broken} of these {all} samples.", _FOUND),
    "subgroups": Promise(_no_cell_stands_out, "The tree finds a subgroup in {broken} of these {all} samples.", _FOUND),
}
