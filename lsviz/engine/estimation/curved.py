"""A control that enters as a cubic spline on balanced knots, which makes the model additive.

Its columns are dense and add no cells, so ten such terms cost only what their functions do.
"""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Spline
from lsviz.engine.bases.partition import Cuts, Partition, even_knots
from lsviz.engine.bases.spacing import balanced_knots
from lsviz.engine.inputs.design import Column
from lsviz.engine.inputs.far_rows import bulk
from lsviz.engine.inputs.sample import Sample

_ORDER = 4
_MOST_KNOTS = 12
_ROWS_EACH = 5  # for each function of all the curved controls together


def control_spline(column: Column, sample: Sample) -> Spline:
    """About 2 n^(1/5) knots, which is more than would predict best, since a control's bias passes to the curve."""
    values = np.sort(_in_one_turn(column.values, column))
    distinct = 1 + int(np.count_nonzero(np.diff(values)))
    room = sample.n // (_ROWS_EACH * sum(control.curved for control in sample.design.controls)) - _ORDER
    n_knots = max(min(round(2 * sample.n**0.2), _MOST_KNOTS, distinct - _ORDER, room), 0)
    if column.period:
        ends = np.array([0, column.period])
        cuts = Cuts(ends, cyclic=True).with_knots(even_knots(n_knots + _ORDER - 1, ends))
    else:
        ends = values[[0, -1]] if distinct > 1 else values[0] + np.array([0, max(abs(values[0]), 1)])
        cuts = Cuts.at(balanced_knots(n_knots, bulk(values)) if n_knots else [], ends)
    return Spline(Partition((cuts,)), _ORDER)


def centred_columns(column: Column, spline: Spline, sample: Sample) -> Floats:
    """The functions at the rows, shape (K, n), less their means. The control's effect is so held at its average.

    ``column.held`` may give other values to average over, and their weights, with shape (2, m).
    """
    own = spline.at(_in_one_turn(column.values, column)[None], (0,)).rows(spline.size)
    if column.held is None:
        rows, weights = own, np.ones(sample.n) if sample.weights is None else sample.weights
    else:
        values, weights = np.asarray(column.held)
        inside = np.clip(_in_one_turn(values, column), *spline.partition.ends[0])
        rows = spline.at(inside[None], (0,)).rows(spline.size)
    return own.T.toarray() - (weights @ rows / weights.sum())[:, None]


def _in_one_turn(values: Floats, column: Column) -> Floats:
    return values % column.period if column.period else values
