"""Plain sentences on what was done to the data, and on where the band may mislead."""

from collections.abc import Iterable, Iterator
from typing import Any, Self

import numpy as np

from lsviz.data.missing_codes import is_code_note
from lsviz.engine.inputs.sample import FEW_VALUES, Sample
from lsviz.engine.results import diagnostics
from lsviz.engine.results.result import BaseResult
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import by_axis, count, listing
from lsviz.narrative.describe import describe_adjusting
from lsviz.narrative.design_notes import design_notes
from lsviz.narrative.wording import show_p, show_place, show_point

# Kinds of doubt, each before those that it can cause: a wild row or a jump fails the lack-of-fit test, and so on.
# Any other kind comes at "".
_CAUSES = (
    *(
        "missing_codes",
        "dominant_row",
        "jump",
        "heap",
        "panel",
        "serial",
        "left_serial",
        "unit_root",
        "season",
        "bent_control",
        "long_tail",
    ),
    *("", "more_knots", "misfit", "wide_gap", "no_band", "no_scatter", "thin_cells", "no_correction"),
)


class Note(str):
    """A sentence. ``doubt`` is None for a routine fact, and otherwise the kind of reason to doubt the band.

    A routine fact may ``offer`` a change of that kind. ``detail`` is the data that acting on either needs.
    """

    doubt: str | None
    offer: str | None
    detail: Any

    def __new__(cls, text: str, doubt: str | None = None, offer: str | None = None, detail: Any = None) -> Self:
        note = super().__new__(cls, text)
        note.doubt, note.offer, note.detail = doubt, offer, detail
        return note

    def prefixed(self, words: str) -> "Note":
        return Note(f"{words}{self}", self.doubt, self.offer, self.detail)


def likeliest_first(notes: Iterable[Note]) -> list[Note]:
    """The doubts, with the likeliest cause of the others first, and then the routine facts as they came."""
    ranks = {None: len(_CAUSES)} | {kind: rank for rank, kind in enumerate(_CAUSES)}
    return sorted(notes, key=lambda note: ranks.get(note.doubt, ranks[""]))


def sample_notes(fit: BaseFit) -> Iterator[Note]:
    """What concerns one sample and its partition."""
    yield from (Note(note, "missing_codes" if is_code_note(note) else None) for note in fit.sample.notes)
    yield from _weights(fit.sample)
    yield from _controls(fit)
    yield from (Note(*note) for note in design_notes(fit))
    yield from map(Note, _few_values(fit))
    yield from map(Note, _knots(fit))
    yield from _dominant_rows(fit)
    yield from () if fit.tree else _long_tails(fit.sample)
    yield from _thin_cells(fit)
    yield from _wide_gaps(fit)
    yield from (Note(found.sentence, "serial") for found in diagnostics.serial_residuals(fit))
    yield from _misfit(fit)


def curve_notes(result: BaseResult) -> Iterator[Note]:
    """What concerns the reported curve."""
    yield from (Note(words, "caution") for words in dict.fromkeys(result.cautions))
    yield from map(Note, describe_adjusting(result))
    yield from _blanks(result)
    if flat := diagnostics.share_without_scatter(result):
        yield Note(
            f"The fit leaves no scatter{'' if flat == 1 else ' in places'}, so the band has no width there: "
            "that reflects this sample only.",
            "no_scatter",
        )
    for axis, q in zip(result.axes, result.deriv, strict=True):
        if q and axis.kind != "number":
            yield Note(f"The derivative along {axis.name} is per {axis.unit}{'' if q == 1 else f'^{q}'}.")
    if not result.corrects:
        yield Note(
            "With no bias correction the band ignores bias, so it covers less often than its level says.",
            "no_correction",
        )


def _blanks(result: BaseResult) -> Iterator[Note]:
    if not diagnostics.has_band(result):
        yield Note("The band is blank, since the rows are too few for it. Use fewer knots or a lower order.", "no_band")
    elif len(blank := diagnostics.blank_stretches(result)) and len(result.axes) > 1:
        yield Note("Regions with too little data are left blank.")
    elif len(blank):
        shown = [f"between {result.axes[0].show(start)} and {result.axes[0].show(end)}" for start, end in blank[:3]]
        where = listing([*shown, "elsewhere"] if len(blank) > 3 else shown)
        yield Note(f"Too few rows {where} to determine the fit or its band, which are left blank there.")


def _few_values(fit: BaseFit) -> Iterator[str]:
    for axis, distinct in zip(fit.axes, fit.sample.distinct, strict=True):
        if distinct <= FEW_VALUES:
            yield f"{axis.name} has only {distinct} distinct values, so the fit speaks for those values alone."
    if fit.order < (usual := diagnostics.usual_order(fit)):
        yield f"The order was lowered from {usual} to {fit.order} to suit so few distinct values."


def _knots(fit: BaseFit) -> Iterator[str]:
    used, wanted = fit.partition.n_knots, fit.options.n_knots
    if used != fit.asked:
        yield f"Equal knots were merged: {by_axis(fit.asked, 'knot')} asked for, {' × '.join(map(str, used))} used."
    if wanted is not None and not fit.movable_knots and np.any(np.array(wanted) != fit.asked):
        yield f"Wavelets need a power of two for the cells, so the fit has {by_axis(used, 'knot')}."


def _dominant_rows(fit: BaseFit) -> Iterator[Note]:
    if found := diagnostics.dominant_rows(fit):
        rows = [f"{y:,.7g} at {show_point(fit, x)}" for x, y in zip(found.x.T, found.y, strict=True)]
        who, them = ("One row dominates", "it") if len(rows) == 1 else (f"{len(rows)} rows dominate", "them")
        share = "over 99%" if found.share > 0.99 else f"{found.share:.0%}"
        yield Note(
            f"{who} the fit, with {share} of the scatter: {fit.y_name} is {listing(rows)}. "
            f"Check {them}, and leave {them} out or fit the median.",
            "dominant_row",
            detail=found,
        )


def _long_tails(sample: Sample) -> Iterator[Note]:
    for tail in diagnostics.long_tails(sample):
        name, share = sample.axes[tail.along].name, f"{max(np.ceil(100 * tail.share), 1):.0f}%"
        crowded = f"Half of the rows lie in the lowest {share} of the range of {name}"
        if tail.steep:
            words = f"{crowded}, and the band may miss a steep start there. Take the logarithm of {name}."
            yield Note(words, "long_tail", detail=tail)
        else:
            yield Note(f"{crowded}. Its logarithm would spread them out.", offer="long_tail", detail=tail)


def _misfit(fit: BaseFit) -> Iterator[Note]:
    if (p_value := diagnostics.misfit(fit)) is None:
        return
    knots = "the rule's knots can follow" if fit.options.automatic else "these knots allow"
    words = (
        f"The data has more detail than {knots} (lack-of-fit test, {show_p(p_value)}), "
        "so the band may be missing a feature."
    )
    if (more := diagnostics.more_knots(fit)).counts:
        yield Note(f"{words} Try more knots.", "more_knots", detail=more.counts)
    else:
        yield Note(f"{words} More knots would predict new rows worse." if more.worse else words, "misfit")


def _thin_cells(fit: BaseFit) -> Iterator[Note]:
    if cells := diagnostics.thin_cells(fit):
        among = count(cells.filled, "cell") + (" with data" if cells.filled < cells.all else "")
        words = f"Fewer than {cells.least} rows in {cells.thin:,} of the {among}: the band is rough there."
        yield Note(words, "thin_cells")
    borrowing = diagnostics.borrowing_rows(fit)
    if borrowing > (0 if cells else 2):  # most samples have a lone row at an end, which is no news
        rows = count(borrowing, "row")
        yield Note(f"The fit nearly passes through {rows}, so the noise there is judged from other rows.")


def _wide_gaps(fit: BaseFit) -> Iterator[Note]:
    for gap in diagnostics.guessed_gaps(fit):
        start, end = (show_place(fit, end) for end in gap)
        yield Note(f"No rows between {start} and {end}: the curve and its band there are guesses.", "wide_gap")


def _weights(sample: Sample) -> Iterator[Note]:
    if sample.design.weights and (worth := diagnostics.effective_rows(sample)):
        yield Note(
            f"A few rows carry most of {sample.design.weights.name}: the {sample.n:,} rows count as about {worth:.0f}, "
            "so the band is rough.",
            "uneven_weights",
        )


def _controls(fit: BaseFit) -> Iterator[Note]:
    for name in fit.bent_controls:
        words = (
            f"The effect of {name} isn't a straight line, so adjusting for it as one can bias the curve. Let it curve."
        )
        yield Note(words, "bent_control", detail=name)
    controls = diagnostics.controls_left_out(fit)
    if controls.confounded:
        names, covariates = listing(controls.confounded), listing([axis.name for axis in fit.axes])
        yield Note(
            f"Not adjusted for {names}, whose effect can't be told from that of {covariates}.", "dropped_control"
        )
    if controls.redundant:
        shown = [*controls.redundant[:4], *(["others"] if len(controls.redundant) > 4 else [])]
        yield Note(f"Left out {listing(shown)}: constant here, or a combination of the other controls.")
    if controls.factor:
        levels = count(controls.levels, "level")
        yield Note(f"The {levels} of {controls.factor} are fixed effects, without coefficients of their own.")
