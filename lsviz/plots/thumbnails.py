"""Small charts of many columns on one y axis, as shares of their width and height. assets/chart/cards.js draws them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.round_values import multiples
from lsviz.engine.results.ranking import Entry, Sketch
from lsviz.plots.theme import padded

Limits = Sequence[float]
_NAMED_LEVELS = 5  # of more, only the first and the last are named
_COMMON = 10  # rows, for a category's mean to stretch the axis
_SIZES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


def shared_limits(entries: Sequence[Entry]) -> Limits:
    """They hold every clear pattern, so they are known before any band is."""
    heights = []
    for entry in [entry for entry in entries if entry.clear] or entries:
        if entry.kind == "category":
            sizes = np.bincount(entry.values)[entry.points.astype(int)]
            heights.append(entry.heights[sizes >= min(_COMMON, np.median(sizes))])
        else:
            heights.append(entry.heights)
    every = np.concatenate(heights)
    return padded(every.min(), every.max(), 0.12)


def y_ticks(limits: Limits) -> list[tuple[float, str]]:
    return _ticks(Axis(""), limits[0], limits[1], most=4)


def thumbnail(entry: Entry, sketch: Sketch, limits: Limits) -> dict[str, Any]:
    """Categories stand in the order of their means, unless there are only two."""
    column, points = entry.column, entry.points
    if column.levels is None:
        order, x = np.arange(len(points)), (points - points[0]) / np.ptp(points)
        ticks, labels = _ticks(column.axis, points[0], points[-1], most=min(len(points), 4)), None
    else:
        order = np.argsort(sketch.estimate) if len(points) > 2 else np.arange(2)
        x, labels = (np.arange(len(points)) + 0.5) / len(points), column.levels[points[order].astype(int)].tolist()
        ticks = list(zip(x.tolist(), labels, strict=True))
        ticks = ticks if len(ticks) <= _NAMED_LEVELS else [(0.0, labels[0]), (1.0, labels[-1])]
    heights = {name: _shares(values[order], limits) for name, values in sketch._asdict().items()}
    tips = labels and [
        f"{label}: {_short(mean, 4)}" for label, mean in zip(labels, sketch.estimate[order], strict=True)
    ]
    return {"x": x.round(4).tolist(), **heights, "ticks": ticks, "levels": tips}


def _shares(values: Floats, limits: Limits) -> list[float | None]:
    shares = np.clip((values - limits[0]) / (limits[1] - limits[0]), -5, 6).round(4)
    return [None if np.isnan(share) else share for share in shares.tolist()]


def _ticks(axis: Axis, low: float, high: float, most: int) -> list[tuple[float, str]]:
    values = multiples(axis, low, high, most if axis.kind == "number" else min(most, 3))
    if len(values) < 2 and axis.kind == "number":
        values = multiples(axis, low, high, most + 3)
    values = values if len(values) else np.array([low, high])
    if axis.kind == "number":
        labels = [_short(value, 6, in_thousands=max(-low, high) >= 1e4) for value in values]
    else:
        labels = [axis.show(value) for value in values]
        for ending in ("-01-01", "-01"):
            if all(label.endswith(ending) for label in labels):
                labels = [label.removesuffix(ending) for label in labels]
                break
    return [(float((value - low) / (high - low)), label) for value, label in zip(values, labels, strict=True)]


def _short(value: float, digits: int, in_thousands: bool = True) -> str:
    size, letter = next((each for each in _SIZES if in_thousands and each[0] <= abs(value) < 1e15), (1, ""))
    return f"{value / size + 0.0:.{digits}g}{letter}".replace("-", "−")
