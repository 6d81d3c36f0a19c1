"""What a result lets one claim, in at most three plain sentences. The first gives the main change and its size."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lsviz.engine.results import diagnostics
from lsviz.engine.results.contrast import BaseContrast
from lsviz.engine.results.read_off import spread
from lsviz.engine.results.result import BaseResult
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import count
from lsviz.narrative.describe import formula, is_comparison, level_quantity
from lsviz.narrative.findings_cells import about_cells
from lsviz.narrative.findings_course import along_each, along_one
from lsviz.narrative.findings_zero import against_zero
from lsviz.narrative.wording import (
    Finding,
    decimals_for,
    opening,
    ratio_name,
    show_move,
    show_named,
    show_place,
    show_size,
    show_step,
    show_y,
)

MOST_SENTENCES = 3
_MOST_BREAKS = 3  # named in a sentence
_NO_BAND = "The rows are too few to determine a band anywhere, so nothing can be claimed."
_IGNORES_BIAS = "With no bias correction, these findings may reflect the fit's bias."
_ONE_COUNT = "Only the band allows for picking the number of knots: other limits and tests take it as given."
_TOO_STIFF = "These knots miss some of the data's detail, so these findings may mislead."


def findings(result: BaseResult) -> list[Finding]:
    """Worked out once for each curve and level."""
    return list(result.cached(("findings", result.options.level), lambda: _findings(result)))


def _findings(result: BaseResult) -> list[Finding]:
    if not diagnostics.has_band(result):
        return [Finding(_NO_BAND, "caveat")]
    caveats = [_IGNORES_BIAS] if not result.corrects else [_TOO_STIFF] if result.misses_feature else []
    if result.options.any_count and not caveats:
        caveats = [_ONE_COUNT]
    claims = list(_claims(result))[: MOST_SENTENCES - len(caveats)]
    return [*claims, *(Finding(words, "caveat") for words in caveats)]


def _claims(result: BaseResult) -> Iterator[Finding]:
    """A contrast, a derivative or a change from a reference is set against no effect. Any other curve has a course."""
    if isinstance(result, BaseFit) and result.tree:
        yield from about_cells(result)
        return
    sized = isinstance(result, BaseFit) or not ratio_name(result)  # a ratio's ratio is left to the table of breaks
    if isinstance(result, BaseFit | BaseContrast) and sized and (result.options.jumps or result.options.kinks):
        yield _breaks(result)
    if is_comparison(result):
        yield from against_zero(result)
    elif len(result.axes) > 1:
        yield from along_each(result)
    else:
        first, *rest = along_one(result)
        yield from [first, *(_spread(result) if result.options.quantile else ()), *rest]


def _spread(result: BaseResult) -> Iterator[Finding]:
    """'About 80% of new rows will fall between 60 and 110 at age 26, and ... at 58: the spread grows by 35 (...)'."""
    if not (found := spread(result)):
        return
    step, (first, last) = found.change, found.x.tolist()
    decimals = decimals_for(float(np.ptp(found.ranges, axis=1).min()), float(np.abs(found.ranges).max()))
    near, far = (" and ".join(show_y(round(end, decimals), decimals) for end in ends) for ends in found.ranges)
    size = step.corrected, step.ci_lower, step.ci_upper
    verdict = f"the spread changes by {show_size(result, *size)}, which could be no change"
    if step.ci_lower > 0 or step.ci_upper < 0:
        verdict = f"the spread {show_move(result, *size, ('grows', 'shrinks'), '')}"
    yield Finding(
        f"About {found.share:.0%} of new rows will fall between {near} at {show_named(result, first)}, "
        f"and between {far} at {show_place(result, last)}: {verdict}.",
        "spread",
        ((first, last),),
    )


def _breaks(fit: BaseFit | BaseContrast[Any]) -> Finding:
    """'At 0.5, score jumps by 47 (43 to 51).' Of many, the clearest few."""
    table = fit.breaks.assign(place=lambda rows: fit.axes[0].read(rows["at"]))
    named, clauses = table.loc[sorted(table["p_value"].fillna(1).nsmallest(_MOST_BREAKS).index)], []
    who = level_quantity(fit) if isinstance(fit, BaseFit) else f"{formula(fit)} in {level_quantity(fit)}"
    for row in named.itertuples():
        size = (row.corrected, row.ci_lower, row.ci_upper)
        if not np.isfinite(size).all():
            words = f"the rows are too few to size the {row.kind}"
        elif row.kind == "kink" and ratio_name(fit):
            words = show_step(fit, *size).replace(" is ", f" per {fit.axes[0].unit} is multiplied by ", 1)
        elif row.kind == "kink":
            words = f"the slope of {who} changes by {show_size(fit, *size)} per {fit.axes[0].unit}"
        elif max(row.ci_lower, -row.ci_upper) > fit.rounding:
            words = f"{who} {show_move(fit, *size, ('jumps', 'drops'), '')}"
        else:
            words = f"no jump in {who} is detected: {show_step(fit, *size)}"
        clauses.append(f"at {show_place(fit, row.place)}, {words}")
    more = f", besides {count(len(table) - len(named), 'other break')}" if len(table) > len(named) else ""
    return Finding(f"{opening('; '.join(clauses))}{more}.", "break", tuple((at, at) for at in named["place"]))
