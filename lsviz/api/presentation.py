"""Results as users get them, able to draw themselves. Plotly and Matplotlib are loaded only when they do."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, cast

from lsviz.api.printing import printable
from lsviz.engine.results.fan import FAN
from lsviz.engine.results.read_off import round_points
from lsviz.export.caption import caption
from lsviz.export.figure_options import PanelName
from lsviz.export.table import readable
from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.narrative.table import table
from lsviz.plots.layers import DEFAULT_LAYERS

if TYPE_CHECKING:
    import matplotlib.figure
    import plotly.graph_objects

_ROWS = 8
_QUIET = "opacity:.75;font-size:.9em"
_DOUBT = "border-left:3px solid #d99000;padding-left:.6em"


class _Presentable(Result):
    def summary(self) -> str:
        """A few lines on the fit, the inference and the notes, in characters that standard output can print."""
        return printable(super().summary())

    def __repr__(self) -> str:
        return printable(super().__repr__())

    def _repr_html_(self) -> str:
        return _as_html(self)

    def plot(self) -> "plotly.graph_objects.Figure":
        """The result as an interactive Plotly figure."""
        from plotly.graph_objects import Figure

        from lsviz.plots.overview import overview

        return Figure(overview(cast(Fit | Contrast, self)))

    def figure(
        self,
        *,
        panels: Sequence[PanelName] | PanelName | None = None,
        layers: Sequence[str] = DEFAULT_LAYERS,
        width: float | None = None,
        height: float | None = None,
        dpi: int = 300,
        font_size: float = 8,
        title: str = "",
        x_label: str | None = None,
        y_label: str | Mapping[str, str] | None = None,
        legend: bool = True,
        grey: bool = False,
        along: str | int = 0,
        held: Mapping[str, Any] | None = None,
        up: str | int | None = None,
        fan: Sequence[float] = FAN,
    ) -> "matplotlib.figure.Figure":
        """The result as a Matplotlib figure for print. Its ``savefig`` writes PDF, SVG and PNG.

        Parameters
        ----------
        panels : list of {'curve', 'slope', 'groups', 'map', 'slices', 'cells', 'controls'}, optional
            By default the curve, a contrast under its groups, the map of several covariates, or a tree's cells.
        layers : list of {'data', 'points', 'binned', 'fit', 'band', 'pointwise', 'corrected', 'knots', 'line',
                'parabola', 'plain', 'fan', 'far'}
            'data' is points or binned means, whichever suits the rows. 'plain' is the fit without smoothing, 'fan' a
            quantile's neighbours, and 'far' widens the axes to a few far rows.
        width, height : float, optional
            In inches. By default a journal's column of 3.5, or its page of 7 for slices, and a height to suit.
        dpi : int
            The resolution of a PNG.
        font_size : float
            In points. Lines and dots grow with it.
        title, x_label, y_label : str, optional
            Drawn as typed. The labels are by default the columns' names. ``y_label`` also takes one for each panel,
            as in {'slope': 'Return'}.
        legend, grey : bool
            Whether there is a legend, and whether the figure is in greyscale.
        along : str or int
            With several covariates, the one across the page.
        held : dict, optional
            The other covariates' values by name, by default those of a central row.
        up : str or int, optional
            The covariate up the page of a map, by default the one after ``along``.
        fan : list of float
            The quantiles of the 'fan' layer.

        Examples
        --------
        >>> import lsviz
        >>> table = lsviz.EXAMPLES["nile"].load()
        >>> figure = lsviz.fit(table.year, table.flow).figure(panels=["curve", "slope"], grey=True)
        >>> len(figure.axes)
        2
        """
        options = {name: value for name, value in locals().items() if name != "self"}
        from lsviz.export.figure import print_figure

        return print_figure(self, **options)

    def caption(self, **options: Any) -> str:
        """A caption for the ``figure`` with these options: what it shows, and what its band assumes."""
        return caption(self, **options)


class FitResult(Fit, _Presentable):
    """What ``fit`` returns: a curve with its intervals and its band.

    ``predict`` and ``table`` give its values, ``findings`` and ``shape_tests`` say what it shows, and ``plot`` and
    ``figure`` draw it. Read ``notes`` before quoting it.
    """


class ContrastResult(Contrast, _Presentable):
    """What ``contrast`` returns: a weighted sum of the groups' curves, which is read and drawn as a fit is."""


def _as_html(result: Result) -> str:
    """What was fitted, what it shows, its numbers at round values, and the notes. Users' names stay text."""
    numbers = readable(result, table(result, round_points(result, most=_ROWS)))
    parts = [
        _paragraph(result.description, "font-weight:600"),
        _paragraph(" ".join(result.findings)),
        f'<div style="white-space:nowrap;overflow-x:auto">{numbers.to_html(index=False, border=0)}</div>',
        *(_paragraph(note, _DOUBT if note.doubt else _QUIET) for note in result.notes),
        _paragraph(result.assumption, _QUIET),
    ]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _paragraph(words: str, style: str = "") -> str:
    return f'<p style="max-width:50em;{style}">{escape(words)}</p>'
