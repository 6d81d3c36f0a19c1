"""The IMSE against the number of knots, for one sample and order."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.lazy import cached_property
from lsviz.engine.selection.imse import Scorer, asymptotic_curve

_GROWTH = 1.2  # from one count to the next, past the usual ones


@dataclass(frozen=True)
class ImseProfile:
    """The IMSE over the usual knot counts, each rule's count, and the true IMSE if the data is simulated."""

    scorer: Scorer
    curve: pd.DataFrame
    rules: dict[str, int]
    true_scorer: Scorer | None
    _further: dict[tuple[object, ...], pd.DataFrame] = field(default_factory=dict)

    @cached_property
    def truth(self) -> pd.DataFrame | None:
        return self.true_scorer.curve(self.curve.n_knots.tolist()) if self.true_scorer else None

    def further_counts(self, count: int, most: int, allowed: Callable[[int], int]) -> list[int]:
        """Ever sparser counts after the usual ones, until one reaches ``count``. None overshoots it past ``most``."""
        counts, last = [], int(self.curve.n_knots.max())
        while last < count:
            last = allowed(min(max(last + 1, int(last * _GROWTH)), max(count, most)))
            counts.append(last)
        return counts

    def curve_with(self, further: list[int]) -> pd.DataFrame:
        return self._extended(self.curve, self.scorer, further)

    def truth_with(self, further: list[int]) -> pd.DataFrame | None:
        if self.truth is None or self.true_scorer is None:
            return None
        return self._extended(self.truth, self.true_scorer, further)

    def asymptotic_with(self, further: list[int]) -> Floats:
        return asymptotic_curve(self.scorer.problem, [*self.curve.n_knots.tolist(), *further])

    def _extended(self, curve: pd.DataFrame, scorer: Scorer, counts: list[int]) -> pd.DataFrame:
        """Each count is scored once, for all the frames of a slider that reach it."""
        if not counts:
            return curve
        key = (scorer, *counts)
        if key not in self._further:
            shorter = self._extended(curve, scorer, counts[:-1])
            self._further[key] = pd.concat([shorter, scorer.curve(counts[-1:])], ignore_index=True)
        return self._further[key]
