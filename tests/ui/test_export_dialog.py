"""The Export dialog keeps to its own container: Streamlit's page goes blank if it draws in the progress bar."""

from streamlit.delta_generator import DeltaGenerator

from lsviz.engine.progress import report
from lsviz.settings.view import View
from lsviz.ui.panels import export_panel
from lsviz.ui.widgets import progress
from tests.ui.test_pages import run


def test_slow_work_in_the_dialog_stays_out_of_the_progress_bar(monkeypatch):
    shown = []

    def slow_preview(*_):
        report("Drawing the preview", 0.5)
        shown.append("previewed")

    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_REFRESH_SECONDS", 0)
    monkeypatch.setattr(export_panel, "_preview", slow_preview)
    monkeypatch.setattr(DeltaGenerator, "progress", lambda self, done, words: shown.append(words))
    run(View.opening("example")).button(key="export").click().run()
    assert "previewed" in shown
    assert "Drawing the preview…" not in shown
