"""The words on and under a curve chart: its y title, and what was done to the rows to draw them."""

from collections.abc import Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.words import count
from lsviz.narrative.describe import event, is_yes_or_no
from lsviz.narrative.results import Contrast, Result
from lsviz.narrative.wording import in_shares, show_named
from lsviz.plots.data import thinning_caption
from lsviz.plots.marks import Mark
from lsviz.plots.section import Section


def y_title(result: Result, grouped: bool = False) -> tuple[str, bool]:
    """The y axis's title, and whether its numbers are shares. The legend of ``grouped`` curves names no quantile."""
    shares, what = in_shares(result), _quantity(result)
    if result.options.quantile is not None and (grouped or isinstance(result, Contrast)):
        name = quantile_name(result.options.quantile)
        what = what if name in what else f"{name} of {what}"
    if result.is_ratio:
        what = f"{result.scale} for {event(result) if is_yes_or_no(result) else result.y_name}"
    if isinstance(result, Contrast):
        return (f"{result.formula}, {what}" if result.is_ratio else f"{result.formula}, in {what}"), shares
    if result.reference is not None:
        what = f"{what if result.is_ratio else f'change in {what}'}, {'against' if result.is_ratio else 'from'} "
        what += show_named(result, result.reference)
    own_words = not what.startswith((result.y_name, result.target))
    return (what[0].upper() + what[1:] if own_words else what), shares


def _quantity(result: Result) -> str:
    """What the curve is before any comparison. A quantile is named in the legend."""
    if result.options.family == "binomial":
        return f"probability of {event(result)}" if is_yes_or_no(result) else result.y_name
    if exposure := result.samples[0].design.exposure:
        return f"{result.y_name} per {exposure.name}"
    if any(result.deriv):
        return result.target
    return f"share with {event(result)}" if in_shares(result) else result.y_name


def curve_name(result: Result) -> str:
    """The fit's entry in the legend."""
    if isinstance(result, Contrast):
        return "Ratio" if result.is_ratio else "Contrast"
    return "Fit" if result.options.quantile is None else quantile_name(result.options.quantile).capitalize()


def quantile_name(level: float) -> str:
    return "median" if level == 0.5 else f"{100 * level:g}% quantile"


def overshoot_caption(result: Result, cut: Section) -> list[str]:
    own = in_shares(result) and not isinstance(result, Contrast) and result.reference is None
    passes = own and np.any(np.abs(cut.columns["estimate"] - 0.5) > 0.55)
    return ["A least squares fit can pass 0 or 100%, as here. The share itself can't."] if passes else []


def data_captions(result: Result, samples: Sequence[Sample], dots: Sequence[Mark]) -> list[str]:
    """How these dots were made from the rows."""
    n = sum(sample.n for sample in samples)
    points, bins = (sum(len(mark.x) for mark in dots if mark.layer == layer) for layer in ("points", "binned"))
    captions = thinning_caption(points, n) if points else []
    own = result.samples[0]
    if bins:
        weighted = "weighted " if own.weights is not None else ""
        mean = f"share with {event(result)}" if in_shares(result) else f"mean of {_quantity(result)}"
        if result.options.quantile is not None:
            mean = f"{quantile_name(result.options.quantile)} of {result.y_name}"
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
