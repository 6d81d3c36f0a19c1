"""A result over several covariates as a row of slices, one along each, on one y axis."""

from collections.abc import Iterable, Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.narrative.results import Result
from lsviz.plots import theme
from lsviz.plots.curve import curve_figure
from lsviz.plots.data import thinned
from lsviz.plots.section import Truth, possible
from lsviz.plots.theme import Figure, Trace

_GAP = 0.035  # between slices, as a share of the width


def profiler_figure(
    result: Result, held: Sequence[float], labels: Sequence[str], layers: Iterable[str], truth: Truth | None = None
) -> Figure:
    """Each slice moves one covariate, with the others at ``held``. ``labels`` has those values as text."""
    layers, d = tuple(layers), len(result.axes)
    slices = [curve_figure(result, truth, layers=layers, along=axis, held=held) for axis in range(d)]
    limits = _shared_range(result, slices)
    width = (1 - _GAP * (d - 1)) / d
    traces: list[Trace] = []
    layout = slices[0]["layout"] | {"yaxis": slices[0]["layout"]["yaxis"] | {"range": limits}}
    layout |= {"annotations": [], "meta": {"captions": []}}
    for axis, own in enumerate(slices):
        suffix, start = str(axis + 1) if axis else "", axis * (width + _GAP)
        across = own["layout"]["xaxis"]
        title = across["title"] | {"text": f"{across['title']['text']} = {labels[axis]}"}
        layout[f"xaxis{suffix}"] = across | {"domain": [start, min(start + width, 1)], "anchor": "y", "title": title}
        for trace in own["data"]:
            listed = trace.get("showlegend", True) and trace["name"] not in {earlier["name"] for earlier in traces}
            placed = {"xaxis": f"x{suffix}", "legendgroup": trace["name"], "showlegend": listed}
            traces.append(_stretched(trace, own["layout"]["yaxis"]["range"], limits) | placed)
    return {"data": traces, "layout": layout}


def _shared_range(result: Result, slices: Sequence[Figure]) -> list[float]:
    """It holds the usual heights of the surface at the rows, so that it stays steady as the slices move."""
    everywhere = result.cached("heights at rows", lambda: result.estimate_at(_some_rows(result)))
    known = everywhere[np.isfinite(everywhere)].clip(*possible(result))
    ranges = [own["layout"]["yaxis"]["range"] for own in slices]
    if len(known):
        ranges.append(theme.padded(*np.quantile(known, [0.02, 0.98])))
    return [float(np.min(ranges)), float(np.max(ranges))]


def _some_rows(result: Result) -> Floats:
    return np.hstack([sample.x[:, thinned(sample.n)] for sample in result.samples])


def _stretched(trace: Trace, own: Sequence[float], shared: Sequence[float]) -> Trace:
    """Guides and markers are placed on their slice's range, and must keep their places on the shared one."""
    if trace.get("meta") not in ("knots", "away", "unbanded", "far"):
        return trace
    return trace | {"y": np.interp(trace["y"], own, shared)}
