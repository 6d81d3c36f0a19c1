"""A series' distinct times, and sums over the rows at each."""

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.sums.cross import design_matrix

MAX_LAGS = 3
FAR = 10**6  # steps that stand for a break
_BREAK = 1000  # steps, across which an autoregression remembers nothing


class Timeline:
    """The distinct times, or periods, in order. Rows that share a time enter the series through their mean.

    ``gaps`` are in whole steps, a step being the lower quartile of the intervals. Periods with the same gaps to the
    three before them share a ``pattern``, and ``lags`` holds each pattern's distances to those.

    With a ``width``, each stretch of time of that length is one period.
    """

    def __init__(self, sample: Sample, width: float | None = None) -> None:
        assert sample.design.time is not None
        self.sample, self.column = sample, sample.design.time
        self.width, (self.times, self.codes) = width, self.column.units
        if width:
            stretches = np.floor(self.times / width)
            starts = np.append(True, stretches[1:] > stretches[:-1])
            self.times, self.codes = width * stretches[starts], (starts.cumsum() - 1)[self.codes]
        self.size, intervals = len(self.times), np.diff(self.times)
        self.tied = self.size < sample.n
        self.step = float(np.quantile(intervals[:: 1 + self.size // 20_011], 0.25, method="lower"))
        self.gaps = np.rint(np.clip(intervals / self.step, 1, _BREAK, out=intervals), out=intervals).astype(np.intp)
        self.pattern, self.lags = _patterns(self.gaps)

    @property
    def span(self) -> float:
        """From the first period to the last, in steps."""
        return float(self.times[-1] - self.times[0]) / self.step

    def coarser(self, periods: int) -> "Timeline":
        """With at most so many periods. Their width is a power of two steps, so that groups mostly agree on it."""
        width = 2 * self.step
        while np.count_nonzero(np.diff(np.floor(self.times / width))) >= periods:
            width *= 2
        return Timeline(self.sample, width)

    @cached_property
    def is_covariate(self) -> bool:
        """Whether the one covariate runs with time, with a row for each period."""
        return self.sample.d == 1 and not self.tied and bool((self.codes[1:] > self.codes[:-1]).all())

    @cached_property
    def rows_in(self) -> Ints:
        return np.bincount(self.codes)

    @cached_property
    def _order(self) -> tuple[Ints, Ints]:
        """The rows in order of time, and where each period starts among them."""
        if self.is_covariate:
            return self.codes, np.arange(self.size + 1)
        return np.argsort(self.codes, kind="stable"), np.append(0, np.cumsum(self.rows_in))

    def means(self, values: Floats) -> Floats:
        return values if self.is_covariate else np.bincount(self.codes, values) / self.rows_in

    def sums(self, functions: Functions, periods: slice, factors: Floats | None) -> sparse.csr_array:
        """Of functions * factors over the rows of each of these periods."""
        order, starts = self._order
        starts = starts[periods.start : periods.stop + 1]
        rows = order[starts[0] : starts[-1]]
        matrix = design_matrix(functions, self.sample.x, rows, None if factors is None else factors[rows])
        if self.tied:
            matrix = sparse.csr_array(
                (matrix.data, matrix.indices, matrix.indptr[starts - starts[0]]), (len(starts) - 1, functions.size)
            )
            matrix.sum_duplicates()
        return matrix

    def means_of(self, functions: Functions) -> sparse.csr_array:
        return self.sums(functions, slice(0, self.size), 1 / self.rows_in[self.codes] if self.tied else None)


def _patterns(gaps: Ints) -> tuple[Ints, Ints]:
    """Each period's pattern, and each pattern's distances to itself and the periods before. Pattern 0 has no gaps."""
    padded = np.append(np.full(MAX_LAGS, _BREAK, dtype=gaps.dtype), gaps)
    before = [padded[MAX_LAGS - j : len(padded) + 1 - j] for j in range(1, MAX_LAGS + 1)]
    uneven = np.flatnonzero(np.logical_or.reduce([gap > 1 for gap in before]))
    shape = (_BREAK + 1,) * MAX_LAGS
    keys, places = np.unique(np.ravel_multi_index([gap[uneven] for gap in before], shape), return_inverse=True)
    pattern = np.zeros(len(gaps) + 1, dtype=np.intp)
    pattern[uneven] = places + 1
    steps = np.vstack([np.ones(MAX_LAGS, dtype=np.intp), np.column_stack(np.unravel_index(keys, shape))])
    return pattern, np.cumsum(np.pad(np.where(steps < _BREAK, steps, FAR), ((0, 0), (1, 0))), axis=1)
