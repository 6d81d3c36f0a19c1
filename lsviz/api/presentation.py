"""Results as users get them, able to draw themselves. Plotly and Matplotlib are loaded only when they do."""

from typing import TYPE_CHECKING

from lsviz.api.printing import printable
from lsviz.engine.results.contrast import Contrast
from lsviz.engine.results.result import Fit, Result

if TYPE_CHECKING:
    import plotly.graph_objects


class _Presentable(Result):
    def summary(self) -> str:
        """A few lines on the fit, the inference and the notes, in characters that standard output can print."""
        return printable(super().summary())

    def __repr__(self) -> str:
        return printable(super().__repr__())

    def plot(self) -> "plotly.graph_objects.Figure":
        """The result as an interactive Plotly figure."""
        from plotly.graph_objects import Figure

        from lsviz.plots.overview import overview

        return Figure(overview(self))


class FitResult(Fit, _Presentable):
    """What ``fit`` returns: a curve with its intervals and its band.

    ``predict`` and ``table`` give its values, ``findings`` and ``shape_tests`` say what it shows, and ``plot`` and
    ``figure`` draw it. Read ``notes`` before quoting it.
    """


class ContrastResult(Contrast, _Presentable):
    """What ``contrast`` returns: a weighted sum of the groups' curves, which is read and drawn as a fit is."""
