"""Groups' curves on one chart."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lsviz.narrative.results import Contrast, Fit
from lsviz.plots import theme
from lsviz.plots.break_marks import break_marks
from lsviz.plots.curve import drawing_figure, hover_values, number_format, unseen
from lsviz.plots.data import MOST_DOTS
from lsviz.plots.layers import (
    DEFAULT_LAYERS,
    chosen_layers,
    curve_marks,
    dots_marks,
    has_dots,
    height_at,
    in_paint_order,
    is_seen,
    without_floods,
    y_range,
)
from lsviz.plots.marks import Dash, Drawing, Mark
from lsviz.plots.section import Section, possible, section
from lsviz.plots.theme import Figure, Trace, literal, positions
from lsviz.plots.titles import beyond_caption, data_captions, y_title
from lsviz.plots.window import edge_markers, rows_beyond, side_markers, window

_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot")
_MOST_IN_FULL = 4  # groups whose dots and bands can share a chart
_BESIDE = {"orientation": "v", "x": 1.01, "y": 1.08, "yanchor": "top", "maxheight": 1, "font": {"size": 12}}


def group_style(position: int) -> tuple[str, Dash]:
    """A colour and a dash, in a pair that no other of the twenty groups has."""
    turn, colour = divmod(position, len(theme.GROUPS))
    return theme.GROUPS[colour], _DASHES[turn % len(_DASHES)]


def groups_drawing(
    contrast: Contrast,
    fits: Mapping[Any, Fit] | None = None,
    layers: Iterable[str] = DEFAULT_LAYERS,
    *,
    along: int = 0,
    held: Sequence[float] = (),
) -> Drawing:
    """Each group's curve over its own range. Those in the contrast are strong, and if few have their dots and bands.

    ``fits`` may add groups that the contrast leaves out.
    """
    fits = fits or contrast.fits
    shown = chosen_layers(contrast, layers)
    in_full = list(contrast.weights) if len(contrast.weights) <= _MOST_IN_FULL else []
    with_dots = {label: fits[label].adjusted_sample for label in in_full if has_dots(contrast)}
    rows = sum(sample.n for sample in with_dots.values())
    marks: list[Mark] = []
    bounds = np.array([possible(fit) for fit in fits.values()])
    within, whole = (bounds.min(), bounds.max()), "far" in shown
    windows = np.array([window(fit, along, whole) for fit in fits.values()])
    ends = np.array([windows.min(), windows.max()])
    cuts, floods = zip(*(without_floods(section(fit, along, held), within) for fit in fits.values()), strict=True)
    for position, (label, cut, rank) in enumerate(zip(fits, cuts, _from_the_top(cuts), strict=True)):
        own = curve_marks(cut, [n for n in shown if n == "fit" or (label in in_full and n != "corrected")])
        if sample := with_dots.get(label):
            own += dots_marks(fits[label], sample, shown, max(1, MOST_DOTS * sample.n // rows))
        marks += [_styled(mark, contrast.name(label), position, rank, label in contrast.weights) for mark in own]
    marks = [mark for mark in marks if mark.layer != "gap" or is_seen(mark, ends)]
    marks.sort(key=lambda mark: mark.size)  # the strong lines go on top
    zero = any(contrast.deriv)
    low, high = y_range(cuts, [], zero, within, ends)  # a group with no points on the chart must be in view too
    bottom, top = y_range(cuts, marks, zero, within, ends, whole)
    limits = [min(low, bottom), max(high, top)]
    dots, beyond = [mark for mark in marks if mark.kind == "dots"], rows_beyond(list(fits.values()), along, ends)
    captions = data_captions(contrast, list(with_dots.values()), dots) + beyond_caption(dots, ends, limits, sum(beyond))
    if "band" in shown and any(flood.any() for label, flood in zip(fits, floods, strict=True) if label in in_full):
        captions.append("A band stops where its group has too few rows for one.")
    if any(mark.layer == "gap" for mark in marks):
        captions.append("A curve is faint and dotted where its group has no rows.")
    arrows, labels = side_markers(beyond, ends, height_at(limits, 0.05))
    painted = in_paint_order([*marks, *arrows, *edge_markers(marks, ends, limits), *break_marks(contrast, limits)])
    title, shares = y_title(next(iter(contrast.fits.values())), grouped=True)
    axis = contrast.axes[along]
    return Drawing(axis, ends, title, limits, painted, tuple(captions), zero, shares, labels=tuple(labels))


def _from_the_top(cuts: Sequence[Section]) -> list[int]:
    """Each curve's place in the legend, which lists them as they lie on the chart."""
    known = [estimate[np.isfinite(estimate)] for estimate in (cut.columns["estimate"] for cut in cuts)]
    heights = np.array([np.median(values) if len(values) else -np.inf for values in known])
    return (np.argsort(np.argsort(-heights)) + 1).tolist()


def _styled(mark: Mark, name: str, position: int, rank: int, compared: bool) -> Mark:
    colour, dash = group_style(position)
    mark = replace(mark, colour=colour, group=name, rank=rank)
    if mark.layer == "fit":
        return replace(mark, name=name, dash=dash, size=3 if compared else 1.5)
    if mark.layer == "heap":
        return replace(mark, name=f"{name}: {mark.name.lower()}", legend=False)
    if mark.layer == "gap":
        mark = replace(mark, opacity=0.5)
    if mark.layer == "band":
        mark = replace(mark, opacity=0.18, size=0.6)
    return replace(mark, name=f"{name} {'data' if mark.kind == 'dots' else mark.layer}", legend=False)


def groups_figure(
    contrast: Contrast,
    fits: Mapping[Any, Fit],
    along: int = 0,
    held: Sequence[float] = (),
    layers: Iterable[str] = DEFAULT_LAYERS,
) -> Figure:
    """With many groups, the legend stands beside the curves, and the hover names the nearest one."""
    drawing = groups_drawing(contrast, fits, layers, along=along, held=held)
    hovers = [_hover(contrast.name(label), fit, drawing, along, held) for label, fit in fits.items()]
    figure = drawing_figure(drawing, hovers)
    layout = figure["layout"]
    layout["legend"] |= {"tracegroupgap": 0}
    if len(fits) > _MOST_IN_FULL:
        layout["hovermode"] = "closest"
        layout["legend"] |= _BESIDE
    return figure


def _hover(name: str, fit: Fit, drawing: Drawing, along: int, held: Sequence[float]) -> Trace:
    x, values = hover_values(fit, section(fit, along, held))
    form = number_format(values["estimate"], values["se"], drawing.shares)
    (position, more), title = theme.hover_position(drawing.axis, x), literal(name, 30)
    hover, across = f"{title} at {position}: %{{y:{form}}}", positions(drawing.axis, x)
    return unseen(f"{title} values", across, values["estimate"], hover, legendgroup=literal(name), **more)
