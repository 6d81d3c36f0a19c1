"""A result along one covariate, drawn with Plotly."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.fan import FAN
from lsviz.narrative.results import Result
from lsviz.plots import theme
from lsviz.plots.layers import DEFAULT_LAYERS, curve_drawing, knots_mark
from lsviz.plots.marks import Drawing, Label, Mark, joined
from lsviz.plots.section import Section, Truth, hover_stops, runs, section
from lsviz.plots.theme import Figure, Trace, line, literal, positions, tint

_BESIDE = {
    "left": {"xanchor": "right", "xshift": -6},
    "right": {"xanchor": "left", "xshift": 6},
    "above": {"yanchor": "bottom", "yshift": 2},
    "below": {"yanchor": "top", "yshift": -2},
}
_ZERO_LINE = {"zeroline": True, "zerolinecolor": theme.TEXT, "zerolinewidth": 2}


def curve_figure(
    result: Result,
    truth: Truth | None = None,
    data: Sample | None = None,
    layers: Iterable[str] = DEFAULT_LAYERS,
    along: int = 0,
    held: Sequence[float] = (),
    fan: Sequence[float] = FAN,
) -> Figure:
    """A fit, a contrast or a slice of either. ``data`` replaces a fit's own rows as the dots."""
    cut = section(result, along, held)
    drawing = curve_drawing(result, layers, truth=truth, data=data, along=along, cut=cut, fan=fan)
    return drawing_figure(drawing, [hover_trace(result, cut, drawing)])


def drawing_figure(drawing: Drawing, hovers: Sequence[Trace] = ()) -> Figure:
    """The figure carries the drawing's captions, which ``captions`` reads."""
    traces = [*(mark_trace(mark, drawing.axis) for mark in drawing.marks), *hovers]
    more = {"showlegend": True, "meta": {"captions": list(drawing.captions)}}
    figure = along_figure(traces, drawing.axis, drawing.ends, literal(drawing.title), drawing.limits, **more)
    layout = figure["layout"]
    if drawing.log:
        layout["yaxis"] |= theme.log_axis(*drawing.limits)
    if drawing.zero and drawing.log:
        across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1, "layer": "below"}
        layout["shapes"] = [across | {"line": {"color": theme.TEXT, "width": 2}}]
    elif drawing.zero:
        layout["yaxis"] |= _ZERO_LINE
    if drawing.shares:
        layout["yaxis"] |= {"tickformat": "~%"}
    if drawing.labels:
        layout["annotations"] = [_annotation(label, drawing) for label in drawing.labels]
    return figure


def _annotation(label: Label, drawing: Drawing) -> dict[str, Any]:
    x, y = positions(drawing.axis, np.array([label.x]))[0], float(np.log10(label.y) if drawing.log else label.y)
    words = {"text": literal(label.text), "font": {"size": 13, "color": label.colour}, "showarrow": False}
    return {"x": x, "y": y, **words, **_BESIDE[label.side]}


def captions(figure: Figure) -> str:
    """What must be said under this figure about its dots."""
    return " ".join(figure["layout"].get("meta", {}).get("captions", ()))


def mark_trace(mark: Mark, along: Axis) -> Trace:
    """Its ``meta`` is the mark's layer."""
    name, colour = literal(mark.name, 30), tint(mark.colour, mark.opacity)
    more = {"meta": mark.layer, "hoverinfo": "skip", "legendrank": mark.rank, "showlegend": mark.legend}
    if mark.group:
        more["legendgroup"] = literal(mark.group)
    if mark.upper is not None:
        edge = {"color": tint(mark.colour, theme.EDGE_OPACITY), "width": mark.size}
        return area(name, along, mark.x, mark.y, mark.upper, colour, **more) | {"line": edge}
    if mark.kind == "dots":
        trace = theme.dots(name, positions(along, mark.x), mark.y, colour, mark.size, **more)
        return trace if mark.symbol == "circle" else trace | {"marker": trace["marker"] | {"symbol": mark.symbol}}
    return line(name, positions(along, mark.x), mark.y, colour, mark.size, mark.dash, **more)


def area(name: str, along: Axis, x: Floats, low: Floats, high: Floats, colour: str, **more: Any) -> Trace:
    """The region between two curves, as one closed outline for each stretch where both are known."""
    parts = runs(np.isfinite(low) & np.isfinite(high))
    outline_x = joined(*(np.r_[x[part], x[part][::-1]] for part in parts))
    outline_y = joined(*(np.r_[high[part], low[part][::-1]] for part in parts))
    fill = {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
    return line(name, positions(along, outline_x), outline_y, colour, 0, **{**fill, **more})


def hover_values(result: Result, cut: Section) -> tuple[Floats, dict[str, Floats]]:
    """The round values of x that the hover snaps to, and the columns there."""
    x = hover_stops(result, cut.along)
    if len(result.axes) == 1:
        return x, result.cached(("hover", result.options.level), lambda: result.columns_at(x[None]))
    at = np.isin(cut.x, x) & np.isfinite(cut.columns["estimate"])
    return cut.x[at], {name: column[at] for name, column in cut.columns.items()}


def hover_trace(result: Result, cut: Section, drawing: Drawing) -> Trace:
    """Unseen points at round values of x, which carry the numbers."""
    x, values = hover_values(result, cut)
    position, more = theme.hover_position(cut.axis, x)
    form = number_format(values["estimate"], values["robust_se"], drawing.shares)
    rows = {"Pointwise": ("ci_lower", "ci_upper"), "Band": ("band_lower", "band_upper")}
    if any(mark.layer == "corrected" for mark in drawing.marks):
        rows = {"Bias-corrected": ("corrected",), **rows}  # type: ignore[dict-item]
    shown = [column for columns in rows.values() for column in columns]
    lines = [f"{literal(cut.axis.name)}: {position}", f"<b>Estimate: %{{y:{form}}}</b>"]
    for label, columns in rows.items():
        lines.append(f"{label}: " + " to ".join(f"%{{customdata[{shown.index(c)}]:{form}}}" for c in columns))
    numbers = np.column_stack([values[column] for column in shown])
    return unseen("Values", positions(cut.axis, x), values["estimate"], "<br>".join(lines), customdata=numbers, **more)


def unseen(name: str, x: Any, y: Floats, hover: str, **more: Any) -> Trace:
    """A trace that draws nothing, and answers the pointer."""
    return line(name, x, y, theme.FIT, 0, hovertemplate=f"{hover}<extra></extra>", showlegend=False, **more)


def number_format(values: Floats, se: Floats, shares: bool = False) -> str:
    """A d3 format with enough digits to show the uncertainty."""
    known = np.isfinite(values) & (se > 0)
    if not known.any():
        return ".4~p" if shares else ".6~g"
    decimals = 1 - int(np.floor(np.log10(np.median(se[known]))))
    if shares:
        return f".{np.clip(decimals - 2, 1, 8)}%"
    largest = np.abs(values[known]).max()
    if decimals <= 6 and largest < 1e9:
        return f",.{max(decimals, 0)}f"
    return f".{int(np.clip(np.log10(max(largest, 1e-300)) + 1 + decimals, 4, 14))}~g"


def knot_trace(along: Axis, knots: Floats, limits: list[float]) -> Trace:
    return mark_trace(knots_mark(knots, limits), along)


def target_title(result: Result) -> str:
    return literal(result.target)


def along_figure(
    traces: list[Trace], along: Axis, ends: Floats, title: str, limits: list[float], **more: Any
) -> Figure:
    """Traces against one covariate."""
    spike: dict[str, Any] = {
        "showspikes": True,
        "spikemode": "across",
        "spikesnap": "hovered data",
        "spikethickness": 1,
        "spikecolor": theme.QUIET,
        "spikedash": "dot",
    }
    axes = {"xaxis": theme.data_axis(along, ends, **spike), "yaxis": theme.axis(title, range=limits)}
    return theme.figure(traces, **{**axes, "hovermode": "x", "hoverdistance": 200, **more})
