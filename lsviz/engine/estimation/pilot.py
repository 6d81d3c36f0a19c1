"""A generous fit that needs no rule. It shows the controls' effect and the noise before any knots are chosen."""

from math import floor

import numpy as np

from lsviz.engine.bases import Spline
from lsviz.engine.bases.partition import Cuts, Partition, quantile_knots
from lsviz.engine.estimation.adjustment import determines
from lsviz.engine.estimation.regression import Regression, control_columns, regress
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.linalg import invert
from lsviz.engine.sums.cross import gram
from lsviz.engine.sums.tiles import Tiles
from lsviz.errors import InputError

_ORDER = 3
_MOST_KNOTS = 60
_MOST_FUNCTIONS = 350
_ROWS_PER_FUNCTION = 5


def pilot_regression(sample: Sample) -> Regression:
    """On a quadratic spline with 1.5 n^(1/3) quantile knots, or as many as the rows and the controls leave room for."""
    return sample.cached("pilot", lambda: _regression(sample))


def without_controls(sample: Sample) -> Sample:
    """The sample with the pilot's estimate of the controls' effect taken out of y."""
    return sample.cached("without controls", lambda: pilot_regression(sample).adjusted()) if sample.controls else sample


def control_inflation(sample: Sample) -> float:
    """How many times the controls raise the pilot's variance, over what y without their effect would suggest."""
    if not sample.controls:
        return 1.0
    pilot = pilot_regression(sample)
    cross, own = gram(pilot.basis, Tiles(sample.x, [pilot.basis], sample.weights)), slice(pilot.basis.size)
    overlap = np.vdot(cross, pilot.plain.solver[own, own]) / np.vdot(cross, invert(cross).matrix)
    return float(overlap * sample.n / max(sample.n - control_columns(sample), 1))


def spare_rows(sample: Sample) -> int:
    """The rows that are left for the basis: fewer with controls, and one for each cluster or time if x is theirs."""
    rows, columns = sample.n - control_columns(sample), filter(None, (sample.design.cluster, sample.design.time))
    return min([rows, *(len(c.units.values) for c in columns if all(determines(c, x) for x in sample.x))])


def _regression(sample: Sample) -> Regression:
    functions = min(_MOST_FUNCTIONS, spare_rows(sample) / _ROWS_PER_FUNCTION)
    along = max(floor(max(functions, 1) ** (1 / sample.d)), 1)
    order = min(_ORDER, along, *sample.distinct)
    n_knots = min(round(1.5 * sample.n ** (1 / (2 + sample.d))), _MOST_KNOTS, along - order)
    while n_knots:
        try:
            return regress(sample, _spline(sample, n_knots, order))[0]
        except InputError:  # fixed effects leave some cell without a comparison
            n_knots //= 2
    return regress(sample, _spline(sample, 0, order))[0]


def _spline(sample: Sample, n_knots: int, order: int) -> Spline:
    counts = np.clip(np.array(sample.distinct) // 2 - order, 0, n_knots).tolist()
    knots = map(quantile_knots, counts, sample.sorted_x)
    return Spline(Partition(tuple(map(Cuts.at, knots, sample.bounds))), order)
