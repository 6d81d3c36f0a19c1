"""What a reader should know about a series' times and its noise."""

from collections.abc import Iterator

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.variance.series.filters import Filter
from lsviz.engine.estimation.variance.series.restricted import MOST_PARTIAL
from lsviz.engine.estimation.variance.series.timeline import MAX_LAGS
from lsviz.engine.words import count

_PERSISTENT = 0.9
_FEW_SWINGS = 100  # of the noise over the whole series
_LONGEST_SEASON = 60  # steps
_LEAST_SEASONAL = 0.25  # correlation


def series_notes(found: Filter, innovations: Floats) -> Iterator[tuple[str, str | None]]:
    """Each with its kind of doubt, or None for a routine fact."""
    timeline, name, persistence = found.timeline, found.timeline.column.name, found.persistence
    if timeline.tied:
        yield f"Rows that share a value of {name} are treated as one cluster, at each of {timeline.size:,} times.", None
    if gaps := int(np.count_nonzero(timeline.gaps > 1)):
        yield f"{name} has {count(gaps, 'gap')}, across which the noise's correlation fades with the distance.", None
    slow = persistence >= _PERSISTENT and (timeline.gaps.sum() + 1) * (1 - persistence) < _FEW_SWINGS
    if slow or persistence >= MOST_PARTIAL - 0.005:
        yield (
            f"The noise wanders almost like a random walk (persistence {min(persistence, 0.99):.2f}), so trend and "
            "noise can't be told apart and the band may be too narrow. Fit the changes over time instead.",
            "unit_root",
        )
    if season := _season(innovations / found.deviations):
        yield f"The noise repeats every {season} steps of {name}. Adjust for the season, as a control.", "season"


def _season(innovations: Floats) -> int | None:
    """The first lag beyond the autoregression's at which the innovations are still clearly correlated."""
    values = innovations[:20_000] - innovations[:20_000].mean()
    lags = range(MAX_LAGS + 1, min(_LONGEST_SEASON, len(values) // 3) + 1)
    products = np.array([values[lag:] @ values[:-lag] for lag in lags])
    least = max(_LEAST_SEASONAL, 4 / np.sqrt(len(values))) * (values @ values)
    if not len(products) or products.max() <= max(least, 1e-20):
        return None
    return lags[int(np.argmax(products > max(least, 0.8 * products.max())))]
