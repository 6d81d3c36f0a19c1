"""What a result lets one claim, in at most three plain sentences. The first gives the main change and its size."""

from collections.abc import Iterator

from lsviz.engine.results import diagnostics
from lsviz.engine.results.contrast import BaseContrast
from lsviz.engine.results.result import BaseResult
from lsviz.narrative.findings_course import along_each, along_one
from lsviz.narrative.findings_zero import against_zero
from lsviz.narrative.wording import Finding

MOST_SENTENCES = 3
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
    if isinstance(result, BaseContrast) or any(result.deriv):
        yield from against_zero(result)
    elif len(result.axes) > 1:
        yield from along_each(result)
    else:
        yield from along_one(result)
