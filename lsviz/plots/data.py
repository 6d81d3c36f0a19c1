"""The rows behind a fit, drawn quietly. Large samples become a density or are thinned; they are always fitted whole."""

from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.inputs.sample import Sample
from lsviz.plots.theme import QUIET, Trace, dots, padded, positions, tint

MOST_DOTS = 2000
_BINS = (110, 64)
_drawn: WeakKeyDictionary[Sample, tuple[Trace, list[float]]] = WeakKeyDictionary()


@lru_cache(maxsize=8)
def thinned(n: int, most: int = MOST_DOTS) -> Ints:
    """The rows to draw: all of them, or a fixed random choice."""
    return np.arange(n) if n <= most else np.sort(np.random.default_rng(0).choice(n, most, replace=False))


def dot_style(n: int, colour: str = QUIET) -> tuple[str, float]:
    """Colour and size: the more dots, the fainter and smaller."""
    return (tint(colour, 0.6), 6) if n <= 400 else (tint(colour, 0.42), 4.5)


def data_layer(sample: Sample) -> tuple[Trace, list[float]]:
    """y against a single covariate, and the y range that shows it."""
    if sample not in _drawn:
        x, y = sample.x[0], sample.response
        if sample.n <= MOST_DOTS:
            trace = dots("Data", positions(sample.axes[0], x), y, *dot_style(sample.n), hoverinfo="skip", legendrank=1)
            _drawn[sample] = trace, padded(y.min(), y.max())
        else:
            limits = padded(*np.quantile(y, [0.0005, 0.9995]))
            _drawn[sample] = _density(sample, x, y, limits), limits
    return _drawn[sample]


def _density(sample: Sample, x: Floats, y: Floats, limits: list[float]) -> Trace:
    counts, x_edges, y_edges = np.histogram2d(x, y, _BINS, [sample.bounds[0], limits])
    return {
        "type": "heatmap",
        "name": "Data (density)",
        "x": positions(sample.axes[0], x_edges),
        "y": y_edges,
        "z": np.ceil(40 * np.sqrt(counts.T / max(counts.max(), 1))).astype(int),
        "zmin": 0,
        "colorscale": [[0, tint(QUIET, 0)], [1, tint(QUIET, 0.5)]],
        "zsmooth": "fast",
        "showscale": False,
        "showlegend": True,
        "legendrank": 1,
        "hoverinfo": "skip",
    }
