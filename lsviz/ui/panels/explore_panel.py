"""What the Explore page shows for a fit, as a frame that its sliders can work out for other fits too."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lsviz.errors import InputError
from lsviz.plots.curve import captions, curve_figure
from lsviz.plots.theme import Figure
from lsviz.ui.panels import ghosts, imse_panel, layers_panel, notes_panel
from lsviz.ui.panels.surface_panel import SLICE_CAPTION, Profiler
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls
from lsviz.ui.widgets.frames import Frame


@dataclass(frozen=True)
class Display:
    """The page's own choices. ``profiler`` is for several covariates."""

    layers: Sequence[str]
    ghosts: bool
    rules: bool
    asymptotic: bool
    profiler: Profiler | None

    @classmethod
    def chosen(cls, session: Session) -> "Display":
        return cls(
            layers_panel.chosen(session.fit, session.truth is not None),
            layers_panel.is_on("ghosts") and ghosts.offered(session),
            controls.stored("rules", "True".__eq__, False),
            controls.stored("asymptotic", "True".__eq__, False),
            Profiler.chosen(session) if session.d > 1 else None,
        )

    def hint(self, session: Session) -> str:
        """What to try first."""
        if self.profiler:
            return "Click the map, or drag a crosshair, to move the slices."
        upload = "" if session.view.source == "upload" else " Upload takes your own data."
        return f"Start here: drag Knots, or press play, and watch the fit and its error.{upload}"

    def frame(self, session: Session) -> Frame:
        charts = self.fit_charts(session)
        texts = {"headline": session.headline(session.fit), "caption": self.caption(session, charts)}
        return Frame(charts | {"imse": imse_panel.figure(session, self.asymptotic, self.rules)}, texts)

    def fit_charts(self, session: Session) -> dict[str, Figure]:
        """By chart name."""
        if self.profiler:
            return self.profiler.figures(session, self.layers)
        figure = curve_figure(session.fit, session.truth, layers=self.layers)
        return {"fit": ghosts.with_ghosts(figure, session) if self.ghosts else figure}

    def caption(self, session: Session, charts: dict[str, Figure]) -> str:
        slices = [SLICE_CAPTION, self.profiler.plane_caption] if self.profiler else []
        sentences = [*self._promises(session), *slices, *map(captions, charts.values()), session.fit.assumption]
        return " ".join(filter(None, sentences))

    def _promises(self, session: Session) -> list[str]:
        """What the layers on show stand for. Their level is promised only while no note doubts it."""
        fit, sentences = session.fit, []
        what = "curve" if session.d == 1 else "surface"
        if "band" in self.layers and notes_panel.band_in_doubt(session, fit):
            sentences.append(f"The band may miss the true {what} more often than its level says.")
        elif "band" in self.layers:
            sentences.append(f"The band holds the whole true {what} in {100 * fit.options.level:g}% of samples.")
        if "band" in self.layers and fit.corrects:
            sentences.append("It allows for bias, so the fit may sit off-centre.")
        if "pointwise" in self.layers:
            sentences.append("A pointwise interval is for one x only.")
        if self.ghosts:
            sentences.append("The thin lines fit other samples with the same knots: their spread is the variance.")
        return sentences


def frames(session: Session) -> Callable[[Session], Frame] | None:
    """None while there is no fit: the page says why, under the sliders."""
    try:
        return Display.chosen(session).frame
    except InputError:
        return None
