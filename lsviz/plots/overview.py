"""The one figure that ``result.plot()`` gives."""

from lsviz.engine.results.contrast import Contrast
from lsviz.engine.results.result import Fit
from lsviz.plots.curve import curve_figure
from lsviz.plots.groups import contrast_figure
from lsviz.plots.surface import map_figure, middle
from lsviz.plots.theme import Figure


def overview(result: Fit | Contrast) -> Figure:
    """The curve with its band for one covariate, and a map over the first two for more."""
    if len(result.axes) > 1:
        return map_figure(result, (0, 1), middle(result))
    return contrast_figure(result) if isinstance(result, Contrast) else curve_figure(result)
