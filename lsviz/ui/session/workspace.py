"""One choice of x and y from one table, with the results worked out on it so far."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from hashlib import blake2b
from typing import TypeVar

import numpy as np
import pandas as pd

from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample, make_sample
from lsviz.engine.inputs.split import inference_half
from lsviz.engine.lazy import cached_property
from lsviz.engine.results.dependence import MOST_ROWS, Resemblance, Suspects
from lsviz.engine.results.groups import Groups
from lsviz.engine.selection.profile import ImseProfile
from lsviz.errors import InputError
from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.settings.clashes import GRID_COVARIATES
from lsviz.settings.variables import Columns, is_squeezed
from lsviz.study.optimal import exact_scorer
from lsviz.ui.session import cost
from lsviz.ui.session.jobs import SlowWorkError
from lsviz.ui.session.memo import Memo

Kind = TypeVar("Kind", bound=Result)
_IRRELEVANT_TO_IMSE = (
    "n_knots",
    "resolution",
    "knots",
    "tree",
    "any_count",
    "rule",
    "bias_n_knots",
    "small_sample",
    "level",
    "band",
    "draws",
    "seed",
)


class Workspace:
    """``key`` identifies the rows and columns exactly."""

    def __init__(self, key: Hashable, table: pd.DataFrame, columns: Columns, simulation: Simulation | None) -> None:
        self.key, self.table, self.columns, self.simulation = key, table, columns, simulation
        self.x, self.y, self.notes = columns.take(table)
        self.design = columns.design.arguments(table)
        self.memo = Memo()

    @cached_property
    def sample(self) -> Sample:
        return make_sample(self.x, self.y, **self.design)

    @cached_property
    def halves(self) -> tuple["Workspace", "Workspace"]:
        """Under sample splitting: the rows that guide the knots, and the rows that are fitted."""
        fitted = inference_half(len(self.table), self.design.get("cluster"), self.design.get("time"))
        return self._part("tuning", self.table[~fitted]), self._part("inference", self.table[fitted])

    @cached_property
    def digest(self) -> str:
        """Tells these rows from others by their places in the table and their x, so that a mended y leaves it alone."""
        rows = pd.util.hash_pandas_object(self.table[self.columns.x[0]])
        return blake2b(rows.to_numpy().tobytes(), digest_size=5).hexdigest()

    @cached_property
    def resemblances(self) -> list[Resemblance]:
        """Dependence that the design doesn't allow for. It is judged once, on the default fit, whatever the knots."""
        design = self.columns.design
        series = design.time is not None and self.table[design.time].is_unique
        if design.cluster is not None or series or len(self.columns.x) > GRID_COVARIATES:
            return []
        if len(self.table) > MOST_ROWS:
            return self._part("first", self.table.iloc[:MOST_ROWS]).resemblances
        taken = {self.columns.y, *design.roles.values(), *design.controls}
        suspects = Suspects(self.table[[name for name in self.table if name not in taken]], self.columns.x)
        if not suspects:
            return []
        usual = Options(family="poisson") if design.exposure else Options()
        price = cost.of_fit(len(self.table), len(self.columns.x), usual, self.design)
        try:
            fit = self.memo.get("fit without a band", lambda: Fit(self.sample, usual), cost=price)
        except SlowWorkError:
            raise
        except InputError:
            return []
        residuals = fit.residuals
        if np.nanmax(np.abs(residuals)) < 100 * fit.sample.rounding * fit.sample.scale:
            return []
        x = np.array([fit.sample.in_given_order(values) for values in fit.sample.x])
        found = suspects.resemblances(x, residuals, max(fit.partition.n_knots) + fit.order)
        return [each for each in found if each.role == "cluster" or design.time is None]

    @cached_property
    def squeezed_y(self) -> bool:
        """Whether y would be easier to see on a log scale."""
        return not self.columns.log_y and is_squeezed(self.table[self.columns.y])

    def fit(self, options: Options) -> Fit:
        return self._result(("fit",), options, lambda key: Fit(self.sample, key))

    def relative_fit(self, options: Options, at: float) -> Fit:
        return self._result(("relative", at), options, lambda key: self.fit(key).relative_to(at))

    def groups(self, column: str) -> Groups:
        def split() -> Groups:
            design = self.columns.design.for_groups(column).arguments(self.table)
            return Groups(self.x, self.y, self.table[column], **design)

        return self.memo.get(("groups", column), split)

    def group_fit(self, column: str, position: int, options: Options) -> Fit:
        groups = self.groups(column)
        make = partial(groups.fit, position, kind=Fit)
        return self._result(("group", column, position), options, make, len(groups.labels))

    def contrast(self, column: str, weights: Sequence[float], options: Options) -> Contrast:
        groups, fits = self.groups(column), int(np.count_nonzero(weights))
        make = partial(Contrast, groups, weights)
        return self._result(("contrast", column, tuple(weights)), options, make, len(groups.labels), fits)

    def imse_profile(self, options: Options, order: int) -> ImseProfile:
        """It doesn't depend on the knots in use, so moving them doesn't recompute it."""
        key = replace(options, order=order, **{name: getattr(Options, name) for name in _IRRELEVANT_TO_IMSE})
        key = key if key.correction == "none" else replace(key, correction=Options.correction)
        price = cost.of_imse(len(self.table), len(self.columns.x), key, self.design)
        return self.memo.get(("profile", key), lambda: self._imse_profile(key), cost=price)

    def _result(
        self,
        name: tuple[Hashable, ...],
        options: Options,
        make: Callable[[Options], Kind],
        parts: int = 1,
        fits: int = 1,
    ) -> Kind:
        """So many ``fits``, each to one of ``parts`` of the rows. The level comes afterwards, so it doesn't refit."""
        key = replace(options, level=Options.level)
        price = cost.of_fit(len(self.table) // parts, len(self.columns.x), key, self.design).times(fits)
        return self.memo.get((*name, key), lambda: _ready(make(key)), cost=price).at_level(options.level)

    def _imse_profile(self, options: Options) -> ImseProfile:
        known = self.simulation if options.quantile is None else None
        exact = partial(exact_scorer, known, positions=self.table.index.to_numpy()) if known else None
        return ImseProfile(self.sample, options, exact)

    def _part(self, name: str, table: pd.DataFrame) -> "Workspace":
        return Workspace((self.key, name), table, self.columns, self.simulation)


def _ready(result: Kind) -> Kind:
    """Work out the lazy parts now, so that their time is accounted for and the copies for each level share them."""
    _ = result.notes, result.critical_value
    return result
