"""What the Explore page shows for a fit, as a frame that its sliders can work out for other fits too."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lsviz.errors import InputError
from lsviz.plots.curve import captions, curve_figure
from lsviz.plots.section import Truth
from lsviz.plots.theme import Figure
from lsviz.ui.panels import explore_tree, ghosts, imse_panel, layers_panel, notes_panel, reference_panel
from lsviz.ui.panels.promise import promise
from lsviz.ui.panels.surface_panel import SLICE_CAPTION, Profiler
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls
from lsviz.ui.widgets.chart import chart
from lsviz.ui.widgets.frames import Frame


@dataclass(frozen=True)
class Display:
    """The page's own choices. ``wanted`` are the layers asked for, and ``profiler`` is for several covariates."""

    wanted: Sequence[str]
    ghosts: bool
    rules: bool
    asymptotic: bool
    profiler: Profiler | None

    @classmethod
    def chosen(cls, session: Session) -> "Display":
        return cls(
            layers_panel.wanted(),
            layers_panel.is_on("ghosts") and ghosts.offered(session),
            controls.stored("rules", "True".__eq__, False),
            controls.stored("asymptotic", "True".__eq__, False),
            Profiler.chosen(session) if session.d > 1 else None,
        )

    def hint(self, session: Session) -> str:
        """The line under the headline: the value at the crosshair, or on a first visit what to try."""
        if self.profiler:
            return self.profiler.readout(session.fit)
        if not session.simulation:
            return ""
        return "Start here: drag Knots, or press play, and watch the fit and its error. Upload takes your own data."

    def layers(self, session: Session) -> list[str]:
        has_truth, automatic = truth(session) is not None, session.view.options.automatic
        return layers_panel.drawn(session.shown, self.wanted, has_truth, automatic)

    def frame(self, session: Session) -> Frame:
        charts = self.fit_charts(session)
        quiet = notes_panel.quiet_texts(session, session.shown, *self.caption(session, charts))
        texts = {"headline": session.headline(session.shown), **quiet}
        if self.profiler:
            texts["readout"] = self.profiler.readout(session.fit)
        if session.fit.tree is None:
            charts["imse"] = imse_panel.figure(session, self.asymptotic, self.rules)
        return Frame(charts, texts)

    def fit_charts(self, session: Session) -> dict[str, Figure]:
        """By chart name."""
        if self.profiler:
            charts = self.profiler.figures(session, self.layers(session))
        else:
            figure = curve_figure(session.shown, truth(session), layers=self.layers(session), fan=session.view.fan)
            charts = {"fit": ghosts.with_ghosts(figure, session) if self.ghosts else figure}
        return charts if session.fit.tree is None else charts | explore_tree.figures(session.fit, charts)

    def draw(self, session: Session, charts: dict[str, Figure], height: int) -> None:
        """The curve, or the map with its slices."""
        fit = session.shown
        view = session.zoom_key, "far" in self.wanted, fit.scale, fit.reference is None
        if self.profiler:
            self.profiler.draw(session, charts, height, view)
        else:
            handles = reference_panel.mark(session) | explore_tree.overlay(fit, [0], [0])
            chart("fit", charts["fit"], fit.description, height, view, shrink=True, **handles)

    def caption(self, session: Session, charts: dict[str, Figure]) -> tuple[str, list[str]]:
        """The quiet line's first sentence, and what follows the routine facts."""
        fit, layers = session.shown, self.layers(session)
        meanings = {
            "A pointwise interval is for one x only.": "pointwise" in layers,
            "The band allows for bias, so the fit may sit off-centre.": "band" in layers and fit.corrects,
            "The thin line is the fit on the same knots without Smooth.": "plain" in layers,
            "The thin lines fit other samples with the same knots: their spread is the variance.": self.ghosts,
            SLICE_CAPTION: "slices" in charts,
        }
        details = [
            self.profiler.plane_caption if self.profiler else "",
            *(sentence for sentence, applies in meanings.items() if applies),
            *map(captions, charts.values()),
            fit.assumption,
        ]
        return promise(session, fit) if "band" in layers and charts.keys() & {"fit", "slices"} else "", details


def truth(session: Session) -> Truth | None:
    """A simulation's true mean, unless the curve is of something else."""
    other = session.view.reference is not None or session.options.quantile is not None
    return None if other else session.truth


def frames(session: Session) -> Callable[[Session], Frame] | None:
    """None while there is no fit: the page says why, under the sliders."""
    try:
        return Display.chosen(session).frame
    except InputError:
        return None
