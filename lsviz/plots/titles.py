"""The words on and under a curve chart: its y title, and what was done to the rows to draw them."""

from collections.abc import Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.words import count
from lsviz.narrative.results import Contrast, Result
from lsviz.narrative.wording import in_shares
from lsviz.plots.data import thinning_caption
from lsviz.plots.marks import Mark


def y_title(result: Result) -> tuple[str, bool]:
    """The y axis's title, and whether its numbers are shares."""
    shares = in_shares(result)
    share = f"share with {result.y_name} = 1"
    if isinstance(result, Contrast):
        return f"{result.formula}, in {share if shares else result.target}", shares
    return (f"S{share[1:]}" if shares else result.target), shares


def data_captions(result: Result, samples: Sequence[Sample], dots: Sequence[Mark]) -> list[str]:
    """How these dots were made from the rows."""
    n = sum(sample.n for sample in samples)
    points, bins = (sum(len(mark.x) for mark in dots if mark.layer == layer) for layer in ("points", "binned"))
    captions = thinning_caption(points, n) if points else []
    own = result.samples[0]
    if bins:
        weighted = "weighted " if own.weights is not None else ""
        mean = f"share with {result.y_name} = 1" if in_shares(result) else f"mean of {result.y_name}"
        captions.append(
            f"Each dot is the {weighted}{mean} in a bin of {result.axes[0].name} ({count(bins, 'bin')}, {n:,} rows)."
        )
    if dots and own.controls:
        captions.append(f"The dots show {result.y_name} adjusted for the controls, which are held at their means.")
    return captions


def beyond_caption(marks: Sequence[Mark], ends: Floats, limits: list[float], far_rows: int = 0) -> list[str]:
    """What the axes leave out. ``far_rows`` lie beyond the ``ends`` of x."""
    heights = [m.y[(m.x >= ends[0]) & (m.x <= ends[1])] for m in marks if m.layer == "points"]
    far_points = sum(int(np.sum((y < limits[0]) | (y > limits[1]))) for y in heights)
    return [
        f"{count(number, noun)} {'lies' if number == 1 else 'lie'} beyond the {axis} axis."
        for number, noun, axis in ((far_rows, "row", "x"), (far_points, "point", "y"))
        if number
    ]
