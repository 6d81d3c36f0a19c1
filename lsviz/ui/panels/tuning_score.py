"""Tune's verdict: the partition in use against as many even knots, and against a pinned fit."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lsviz.engine.bases.partition import Partition
from lsviz.engine.lazy import cached_property
from lsviz.engine.selection.imse import Scorer
from lsviz.engine.selection.knot_search import even_partition
from lsviz.engine.selection.scoring import comparing
from lsviz.engine.words import by_axis
from lsviz.plots.section import Section
from lsviz.ui.session.session import Session


class Pin(NamedTuple):
    """A fit kept for comparison. It may be of another order or basis, so it keeps its own scorers."""

    key: object
    partition: Partition
    pilot: Scorer
    true_imse: float | None
    cut: Section | None


class Comparison:
    """The scores behind the verdict and the bars, all against one target that is fair to each partition."""

    def __init__(self, session: Session, pin: Pin | None = None) -> None:
        self._truth, self._pin = session.imse_profile.true_scorer, pin
        self.partition, self.pilot = session.fit.partition, session.imse_profile.scorer
        even = even_partition(self.partition.n_knots, self.partition.ends)
        self._even = None if _same(self.partition, even) else even
        self._all = [each for each in (self.partition, self._even, pin.partition if pin else None) if each is not None]
        self._scorer = comparing(self.pilot, self._all)

    @cached_property
    def imse(self) -> float:
        return self._scorer.score(self.partition).imse

    @cached_property
    def cells(self) -> pd.DataFrame:
        """Each cell's rows, variance and squared bias, which add up to ``imse``."""
        return self._scorer.by_cell(self.partition)

    def true_imse(self, partition: Partition) -> float | None:
        """None unless the data is simulated."""
        return self._truth.score(partition).imse if self._truth else None

    @property
    def verdict(self) -> str:
        if not any(self.partition.n_knots):
            return "No knots yet. Click the chart to add one."
        against = []
        if self._even is not None:
            against.append(self._against("even knots", self._scorer.score(self._even).imse, self.true_imse(self._even)))
        if pin := self._pin:
            scorer = self._scorer if pin.pilot is self.pilot else comparing(pin.pilot, self._all)
            against.append(self._against("the pinned fit", scorer.score(pin.partition).imse, pin.true_imse))
        knots = by_axis(self.partition.n_knots, "knot" if against else "evenly spaced knot")
        return f"{knots}: {', and '.join(against)}." if against else f"{knots}. Can you place them better?"

    def _against(self, rival: str, imse: float, true_imse: float | None) -> str:
        change = _change(self.imse, imse)
        words = f"{change} IMSE than {rival}" if change else f"the same IMSE as {rival}"
        own = self.true_imse(self.partition)
        if own is None or true_imse is None:
            return words
        return f"{words} (true figure: {_change(own, true_imse) or 'the same'})"


def _same(partition: Partition, other: Partition) -> bool:
    return all(np.abs(a.edges - b.edges).max() < 1e-9 * a.span for a, b in zip(partition.axes, other.axes, strict=True))


def _change(imse: float, other: float) -> str:
    """'12% lower', or nothing if they round to the same."""
    percent = max(round(100 * (imse / other - 1)), -99) if other > 0 else 0
    return f"{abs(percent):,}% {'lower' if percent < 0 else 'higher'}" if percent else ""
