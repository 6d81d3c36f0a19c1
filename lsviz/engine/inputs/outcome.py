"""What kind of response a sample has, which bounds its mean and says how its variance moves near a bound."""

from collections.abc import Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from lsviz.engine.adjustment_constants import HEAP_ROWS, HEAP_SHARE
from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import Sample
from lsviz.errors import InputError

_FIRST_LOOK = 256  # rows that settle the question for most continuous responses
_LARGEST_COUNT = 1e9  # beyond this, standardising blurs whether a value is whole


class Range(NamedTuple):
    """The values that a mean can take."""

    low: float = -np.inf
    high: float = np.inf


class Outcome(NamedTuple):
    """A kind of response, and the ends of its mean in y's own units.

    A ``share`` lies between two values, and a ``count`` at or above 0. A ``bounded`` response piles up at a floor, a
    ceiling or both, as spending does at 0 and a rating at its top.
    """

    kind: Literal["continuous", "share", "count", "bounded"] = "continuous"
    low: float = -np.inf
    high: float = np.inf

    @property
    def possible(self) -> Range:
        return Range(self.low, self.high)


ANY, CONTINUOUS = Range(), Outcome()


def outcome_of(samples: Sequence[Sample], asked: str = "auto") -> Outcome:
    """The ``outcome`` option's kind, or a guess. Judged on all the groups together, since one may have no events."""
    if asked == "continuous" or (asked == "auto" and all(map(_is_plainly_continuous, samples))):
        return CONTINUOUS
    ends = [sample.cached("ends of y", partial(_ends, sample)) for sample in samples]
    values, places = np.unique(np.concatenate([own[0] for own in ends]), return_inverse=True)
    rows = np.bincount(places, np.concatenate([own[1] for own in ends]))
    low, high, n = float(values[0]), float(values[-1]), sum(sample.n for sample in samples)
    if asked != "count" and len(values) == 2 and rows.sum() == n:
        return Outcome("share", low, high)
    if asked != "auto":
        return _as_asked(asked, low, high, samples[0].y_name)
    if low == high:
        return CONTINUOUS
    is_count = low == 0 and all(_is_whole(sample, sample.y) for sample in samples)
    floor, ceiling = (end >= max(HEAP_ROWS, HEAP_SHARE * n, inner / 2) for end, inner in (rows[:2], rows[:-3:-1]))
    if is_count and not ceiling and not (floor and rows[0] > n / 2 and rows[1] < HEAP_SHARE * (n - rows[0])):
        return Outcome("count", 0.0)
    if floor or ceiling:
        return Outcome("bounded", low if floor or is_count else -np.inf, high if ceiling else np.inf)
    return CONTINUOUS


def is_binary(sample: Sample) -> bool:
    """Whether y takes both 0 and 1 and nothing else."""
    return outcome_of([sample]) == Outcome("share", 0.0, 1.0)


def _as_asked(asked: str, low: float, high: float, name: str) -> Outcome:
    if asked == "count" and low >= 0:
        return Outcome("count", 0.0)
    if asked == "share" and low >= 0 and high <= 100:
        return Outcome("share", 0.0, 1.0 if high <= 1 else 100.0)
    needs = "is never negative" if asked == "count" else "takes two values, or lies within 0 to 1 or 0 to 100"
    raise InputError(f"A {asked} {needs}, but {name} runs from {low:g} to {high:g}. Leave the outcome on auto.")


def _is_plainly_continuous(sample: Sample) -> bool:
    """Whether some rows from all along x are enough to tell: they aren't whole numbers, and neither end is tied."""
    some = sample.y[:: max(1, sample.n // _FIRST_LOOK)]
    tied = max(np.count_nonzero(some == some.min()), np.count_nonzero(some == some.max())) > 1
    return len(some) >= _FIRST_LOOK and not tied and not _is_whole(sample, some)


def _ends(sample: Sample) -> tuple[Floats, Floats]:
    """The two least and the two greatest values of y, and how many rows have each."""
    y = sample.y
    low, high = y.min(), y.max()
    inner = np.where(y > low, y, high).min(), np.where(y < high, y, low).max()
    standardised = np.unique([low, high, *inner])
    # Standardising rounds each value at this size, and groups must agree on the values that they share.
    decimals = 12 - int(np.floor(np.log10(abs(sample.centre) + sample.scale)))
    values = [round(sample.centre + sample.scale * float(value), decimals) + 0.0 for value in standardised]
    return np.array(values), np.array([np.count_nonzero(y == value) for value in standardised], dtype=float)


def _is_whole(sample: Sample, y: Floats) -> bool:
    response = sample.centre + sample.scale * y
    response -= np.rint(response)
    largest = np.abs(response, out=response).max()
    return bool(sample.scale <= _LARGEST_COUNT and largest <= 1e-14 * (abs(sample.centre) + sample.scale))
