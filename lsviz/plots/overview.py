"""The one figure that ``result.plot()`` gives."""

from lsviz.narrative.results import Contrast, Fit
from lsviz.plots.curve import captions, curve_figure
from lsviz.plots.layers import DEFAULT_LAYERS
from lsviz.plots.surface import map_figure, middle
from lsviz.plots.theme import Figure, literal

_IN_LEGEND = ("pointwise", "corrected", "knots")  # a click on their entries shows them


def overview(result: Fit | Contrast) -> Figure:
    """The curve with its band for one covariate, and a map over the first two for more."""
    if len(result.axes) > 1:
        figure = map_figure(result, (0, 1), middle(result), knots=False, whole=False)
    else:
        figure = curve_figure(result, layers=(*DEFAULT_LAYERS, *_IN_LEGEND))
        for trace in figure["data"]:
            if trace.get("meta") in _IN_LEGEND:
                trace["visible"] = "legendonly"
    if caption := captions(figure):
        below = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "yanchor": "top", "yshift": -52, "showarrow": False}
        figure["layout"].setdefault("annotations", []).append(
            {"text": literal(caption, 400), "font": {"size": 12}, **below}
        )
        figure["layout"]["margin"] |= {"b": 80}
    return figure
