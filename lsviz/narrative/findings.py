"""What a result lets one claim, in at most three plain sentences. The first gives the main change and its size."""

from collections.abc import Iterator

import numpy as np

from lsviz.engine.results import diagnostics
from lsviz.engine.results.contrast import BaseContrast
from lsviz.engine.results.result import BaseResult
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import count
from lsviz.narrative.describe import level_quantity
from lsviz.narrative.findings_course import along_each, along_one
from lsviz.narrative.findings_zero import against_zero
from lsviz.narrative.wording import Finding, opening, show_move, show_place, show_size, show_step

MOST_SENTENCES = 3
_MOST_BREAKS = 3  # named in a sentence
_NO_BAND = "The rows are too few to determine a band anywhere, so nothing can be claimed."
_IGNORES_BIAS = "With no bias correction, these findings may reflect the fit's bias."
_TOO_STIFF = "These knots miss some of the data's detail, so these findings may mislead."


def findings(result: BaseResult) -> list[Finding]:
    """Worked out once for each curve and level."""
    return list(result.cached(("findings", result.options.level), lambda: _findings(result)))


def _findings(result: BaseResult) -> list[Finding]:
    if not diagnostics.has_band(result):
        return [Finding(_NO_BAND, "caveat")]
    caveats = [_IGNORES_BIAS] if not result.corrects else [_TOO_STIFF] if result.misses_feature else []
    claims = list(_claims(result))[: MOST_SENTENCES - len(caveats)]
    return [*claims, *(Finding(words, "caveat") for words in caveats)]


def _claims(result: BaseResult) -> Iterator[Finding]:
    """A contrast or a derivative is compared with zero. A mean is described by its course."""
    if isinstance(result, BaseFit) and (result.options.jumps or result.options.kinks):
        yield _breaks(result)
    if isinstance(result, BaseContrast) or any(result.deriv):
        yield from against_zero(result)
    elif len(result.axes) > 1:
        yield from along_each(result)
    else:
        yield from along_one(result)


def _breaks(fit: BaseFit) -> Finding:
    """'At 0.5, score jumps by 47 (43 to 51).' Of many, the clearest few."""
    table = fit.breaks.assign(place=lambda rows: fit.axes[0].read(rows["at"]))
    named, clauses = table.loc[sorted(table["p_value"].fillna(1).nsmallest(_MOST_BREAKS).index)], []
    for row in named.itertuples():
        who, size = level_quantity(fit), (row.corrected, row.ci_lower, row.ci_upper)
        if not np.isfinite(size).all():
            words = f"the rows are too few to size the {row.kind}"
        elif row.kind == "kink":
            words = f"the slope of {who} changes by {show_size(fit, *size)} per {fit.axes[0].unit}"
        elif row.ci_lower > 0 or row.ci_upper < 0:
            words = f"{who} {show_move(fit, *size, ('jumps', 'drops'))}"
        else:
            words = f"no jump in {who} is detected: {show_step(fit, *size)}"
        clauses.append(f"at {show_place(fit, row.place)}, {words}")
    more = f", besides {count(len(table) - len(named), 'other break')}" if len(table) > len(named) else ""
    return Finding(f"{opening('; '.join(clauses))}{more}.", "break", tuple((at, at) for at in named["place"]))
