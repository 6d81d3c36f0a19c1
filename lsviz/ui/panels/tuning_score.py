"""Tune's verdict: knots against as many even ones, a tree against the best grid, and either against a pinned fit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lsviz.engine.bases.partition import Partition, even_knots
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.lazy import cached_property
from lsviz.engine.selection.imse import Scorer
from lsviz.engine.selection.jump_search import find_jump
from lsviz.engine.selection.scoring import comparing
from lsviz.engine.words import by_axis, count, listing
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.ui.panels import tree_sliders
from lsviz.ui.session.jobs import SlowWorkError
from lsviz.ui.session.session import Session


def pinned(session: Session) -> Fit | None:
    """The fit that is kept for comparison, if these rows can carry it. It may be of another order or basis."""
    try:
        return session.inference.fit(session.view.pin) if session.view.pin else None
    except SlowWorkError:
        raise
    except InputError:
        return None


def held_out(session: Session) -> str:
    """How well the fit predicts rows that were left out of it."""
    fit = session.fit
    if not np.isfinite(fit.cv_r2 if fit.options.quantile else fit.cv_rmse):
        return "There are too few rows for a held-out error."
    flattered = " It flatters a partition that was chosen on these rows." if session.knots_saw_y else ""
    if fit.options.quantile is not None:  # a quantile isn't meant to have a small squared error
        return f"On held-out rows the fit has {_compared(1 - fit.cv_r2, 1, 'check loss', 'a flat line')}.{flattered}"
    digits = max(2 - int(np.floor(np.log10(fit.cv_rmse or 1))), 0)
    error = f"{fit.cv_rmse:,.{digits}f}" if digits < 8 else f"{fit.cv_rmse:.2e}"
    return f"Held-out RMSE {error}, " + f"R²\N{NO-BREAK SPACE}{fit.cv_r2:z.3f}.".replace("-", "−") + flattered


class Comparison:
    """The scores behind a grid's verdict and bars, all against one target that is fair to each partition."""

    def __init__(self, session: Session) -> None:
        self._session, self._profile, self.pin = session, session.imse_profile, pinned(session)
        self.partition, self.loss = session.fit.partition, self._profile.scorer.loss
        smooth = [replace(cuts, jumps=(), kinks=()) for cuts in self.partition.axes]
        even = Partition(tuple(cuts.with_knots(even_knots(cuts.cells - 1, cuts.ends)) for cuts in smooth))
        self._even = None if _same(self.partition, even) else even
        rivals = [self._even, self.pin.partition if self.pin and self._is_comparable(self.pin) else None]
        self._all = [self.partition, *filter(None, rivals)]
        self._scorer = comparing(self._profile.scorer, self._all)

    @cached_property
    def imse(self) -> float:
        return self._scorer.score(self.partition).imse

    @cached_property
    def cells(self) -> pd.DataFrame:
        """Each cell's rows, variance and squared bias, which add up to ``imse``."""
        return self._scorer.by_cell(self.partition)

    @property
    def tallest(self) -> float:
        """The largest error of a cell between even knots: a scale for the bars that stays while a knot is dragged."""
        cells = self.cells if self._even is None else self._scorer.by_cell(self._even)
        return float((cells.variance + cells.bias2).max())

    @property
    def verdict(self) -> str:
        first = self.partition.axes[0]
        breaks = [count(len(own), kind) for own, kind in ((first.kinks, "kink"), (first.jumps, "jump")) if own]
        if self.partition.n_cells == 1:
            return "No knots yet. Click the chart to add one."
        against = []
        if self._even is not None:
            rival = count(first.cells - 1, "even knot") if breaks else "even knots"
            against.append(self._against(rival, self._even, self._scorer, self._profile.true_scorer))
        if self.pin:
            against.append(self._against_pin(self.pin))
        knots = by_axis(self.partition.n_knots, "knot" if against else "evenly spaced knot")
        own = listing([knots, *breaks] if any(self.partition.n_knots) else breaks)
        if against:
            return f"{own}: {', and '.join(against)}. {self._hint()}".strip()
        return f"{own}. {self._hint() or 'Can you place them better?'}"

    def _hint(self) -> str:
        """No knot helps much at a jump, and the score alone doesn't say why."""
        view, fit = self._session.view, self._session.fit
        continuous = view.options.basis == "spline" and fit.order > 1 and view.options.smoothness != -1
        jump = continuous and view.allows("jumps") and find_jump(self._session.tuning.sample, view.breaks)
        return f"A spline can't jump: make a knot near {fit.axes[0].show(jump.at)} a jump." if jump else ""

    def _is_comparable(self, pin: Fit) -> bool:
        own = self._session.fit.options
        return pin.tree is None and (pin.options.family, pin.options.quantile) == (own.family, own.quantile)

    def _against_pin(self, pin: Fit) -> str:
        if not self._is_comparable(pin):
            return _held_out_against(self._session, pin)
        profile = self._session.tuning.imse_profile(pin.options, pin.order)
        scorer = self._scorer if profile is self._profile else comparing(profile.scorer, self._all)
        return self._against("the pinned fit", pin.partition, scorer, profile.true_scorer)

    def _against(self, rival: str, partition: Partition, scorer: Scorer, truth: Scorer | None) -> str:
        words = _compared(self.imse, scorer.score(partition).imse, self.loss, rival)
        if truth is None or self._profile.true_scorer is None:
            return words
        own = self._profile.true_scorer.score(self.partition).imse
        return f"{words} (true figure: {_change(own, truth.score(partition).imse) or 'the same'})"


class TreeComparison:
    """The same for a tree."""

    tallest = 0.0

    def __init__(self, session: Session) -> None:
        self._session, self.pin = session, pinned(session)
        self.judge, self.tree = tree_sliders.judge_of(session), session.fit.tree or Tree()

    @cached_property
    def imse(self) -> float:
        return self.judge.error(self.tree)

    @cached_property
    def cells(self) -> pd.DataFrame:
        return self.judge.by_cell(self.tree)

    @property
    def verdict(self) -> str:
        """With more covariates than a grid takes, the rival is the best pruning, or for that one a single cell."""
        cells, errors = self.tree.n_cells, self.judge.path.error
        if grid := self.judge.best_grid:
            knots = by_axis((grid.n_knots,) * self._session.d, "knot")
            against = [_compared(self.imse, grid.error, "IMSE", f"the best grid ({knots})")]
        elif _change(self.imse, errors.min()):
            against = [
                _compared(self.imse, errors.min(), "IMSE", f"the best pruning ({count(errors.argmin() + 1, 'cell')})")
            ]
        else:
            against = [_compared(self.imse, errors[0], "IMSE", "one cell") if cells > 1 else "no cut helps"]
        if self.pin:
            against.append(_held_out_against(self._session, self.pin))
        return f"{count(cells, 'cell')}: {', and '.join(against)}."


def _held_out_against(session: Session, pin: Fit) -> str:
    """For fits whose IMSE aren't on one scale."""
    own, other = (1 - fit.cv_r2 if fit.options.quantile else fit.cv_rmse for fit in (session.fit, pin))
    if pin.options.quantile != session.options.quantile or not np.isfinite(own + other):
        return "the pinned fit has no score to compare"
    return _compared(own, other, "held-out error", "the pinned fit")


def _same(partition: Partition, other: Partition) -> bool:
    pairs = zip(partition.axes, other.axes, strict=True)
    return all(not (a.jumps or a.kinks) and np.abs(a.edges - b.edges).max() < 1e-9 * a.span for a, b in pairs)


def _compared(own: float, other: float, measure: str, rival: str) -> str:
    change = _change(own, other)
    return f"{change} {measure} than {rival}" if change else f"the same {measure} as {rival}"


def _change(own: float, other: float) -> str:
    """'12% lower', or nothing if they round to the same."""
    if other <= 0:
        return "higher" if own > 0 else ""
    percent = max(round(100 * (own / other - 1)), -99)
    return f"{abs(percent):,}% {'lower' if percent < 0 else 'higher'}" if percent else ""
