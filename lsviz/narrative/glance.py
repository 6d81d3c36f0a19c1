"""A ranking of columns in words, and as a table."""

import numpy as np
import pandas as pd

from lsviz.data.missing_codes import code_note
from lsviz.engine.arrays import Floats
from lsviz.engine.results.ranking import Entry, Ranking
from lsviz.engine.words import count, listing

_TURN = 0.25  # of a curve's range: a smaller reversal isn't named
_LEVEL = 0.3  # of the mean slope: an end that is gentler than this is level
_BENT = 2.0  # the ratio of the two ends' slopes beyond which a curve isn't steady
_SMALL_LEVEL = 5  # rows: a rarer category isn't named as the highest or lowest
_VERBS = {1: "rises", -1: "falls"}


def shape_words(entry: Entry, drawn: Floats | None = None) -> str:
    """'rises, then levels off'. It describes the entry's rough fit, or the one ``drawn``, and is no test."""
    if not entry.clear:
        return "no clear pattern"
    column, heights = entry.column, entry.heights if drawn is None or np.isnan(drawn).any() else drawn
    if column.levels is not None:
        sizes = np.bincount(entry.values)[entry.points.astype(int)]
        common = np.flatnonzero(sizes >= min(_SMALL_LEVEL, np.sort(sizes)[-2]))
        ends = common[[np.argmax(heights[common]), np.argmin(heights[common])]]
        high, low = column.levels[entry.points[ends].astype(int)]
        return f"higher for {high}" if len(sizes) == 2 else f"highest for {high}, lowest for {low}"
    return course_words(np.interp(np.linspace(entry.points[0], entry.points[-1], 31), entry.points, heights))


def course_words(heights: Floats) -> str:
    """For a curve's heights at evenly spaced points."""
    signs = _directions(heights)
    if not signs:
        return "flat for most rows"
    if len(signs) > 3:
        return "rises and falls several times"
    if len(signs) > 1:
        return f"{', '.join(_VERBS[sign] for sign in signs[:-1])}, then {_VERBS[signs[-1]]}"
    third, verb = len(heights) // 3, _VERBS[signs[0]]
    rises = signs[0] * np.array([heights[third] - heights[0], heights[-1] - heights[-1 - third]])
    start, end = 3 * rises / np.ptp(heights)
    if end < _LEVEL:
        return f"{verb} in a step" if start < _LEVEL else f"{verb}, then levels off"
    if start < _LEVEL:
        return f"flat, then {verb}"
    if max(start, end) <= _BENT * min(start, end):
        return f"{verb} steadily"
    return f"{verb} ever faster" if end > start else f"{verb} ever more slowly"


def _directions(heights: Floats) -> list[int]:
    """1 for each rise and -1 for each fall, in turn."""
    signs: list[int] = []
    low, high, least = heights[0], heights[0], _TURN * np.ptp(heights)
    for height in heights:
        low, high = min(low, height), max(high, height)
        for sign, change in ((1, height - low), (-1, high - height)):
            if change > least and signs[-1:] != [sign]:
                signs.append(sign)
                low = high = height
                break
    return signs


def headline(ranking: Ranking) -> str:
    y, controls = ranking.sample.y_name, [column.name for column in ranking.sample.design.controls]
    best = next((entry for entry in ranking.entries[:1] if entry.clear), None)
    if controls:
        held = listing(controls) if len(controls) <= 4 else count(len(controls), "column")
        verb, share = "predicts" if len(controls) == 1 else "predict", percent(ranking.controls_r2)
        more = f"{best.name} adds most to that: {percent(best.added)}." if best else "No column clearly adds to that."
        return f"{held} {verb} {share} of the variation in {y}. {more}"
    if not best:
        return f"No column clearly predicts {y} by itself."
    among = f"Of {count(len(ranking.entries), 'column')}, {best.name} predicts {y} best:"
    start = among if len(ranking.entries) > 1 else f"{best.name} predicts {y}:"
    return f"{start} {percent(best.cv_r2)} of its variation, on held-out rows."


def percent(share: float) -> str:
    """A held-out R² below zero predicts nothing."""
    return "0%" if share < 0.0005 else f"{share:.1%}" if share < 0.0995 else f"{share:.0%}"


def caveat(ranking: Ranking) -> str:
    return (
        f"The best of {count(len(ranking.entries), 'column')} is picked by looking, so its R² is flattered and its "
        "band may miss more often than its level says."
    )


def row_notes(ranking: Ranking) -> list[str]:
    sample = ranking.sample
    sampled = [f"Uses a random {sample.n:,} of the {ranking.n:,} rows."] if sample.n < ranking.n else []
    codes = (code_note(entry.values, entry.name) for entry in ranking.entries if entry.kind == "number")
    return list(dict.fromkeys([*sample.notes, *sampled, *filter(None, codes)]))


def ranking_table(ranking: Ranking) -> pd.DataFrame:
    """What ``lsviz.overview`` returns."""
    partners = {
        name: {"partner": other, "surface_gain": pair.gain}
        for pair in reversed(ranking.pairs)
        for name, other in ((pair.first, pair.second), (pair.second, pair.first))
    }
    rows = [
        {
            "column": entry.name,
            "cv_r2": entry.cv_r2,
            "added": entry.added,
            "shape": shape_words(entry),
            "kind": entry.kind,
            "missing": entry.missing,
            **partners.get(entry.name, {}),
        }
        for entry in ranking.entries
    ]
    rows += [{"column": name, "reason": reason} for name, reason in ranking.unusable]
    names = ["column", "cv_r2", "added", "shape", "kind", "missing", "partner", "surface_gain", "reason"]
    table = pd.DataFrame(rows, columns=names).set_index("column")
    table.attrs["notes"] = (*row_notes(ranking), *([caveat(ranking)] if len(ranking.entries) > 1 else []))
    return table
