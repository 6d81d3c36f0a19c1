"""Draw sample after sample from a known curve, and count how often the band keeps its promise."""

from lsviz.ui import controls
from lsviz.ui.session import current
from lsviz.ui.teaching import approximation_view, bands_view, compare_view, knots_view, rates_view, table1_view

VIEWS = {
    "bands": ("Bands", bands_view.draw),
    "corrections": ("Corrections", compare_view.draw_corrections),
    "procedures": ("Paper vs ours", compare_view.draw_procedures),
    "knots": ("Knots", knots_view.draw),
    "approximation": ("Critical value", approximation_view.draw),
    "rates": ("Rates", rates_view.draw),
    "table1": ("Table 1", table1_view.draw),
}

titles = {name: title for name, (title, _) in VIEWS.items()}
_, draw = VIEWS[controls.pick("lab", "View", titles, label_visibility="collapsed")]
draw(current())
