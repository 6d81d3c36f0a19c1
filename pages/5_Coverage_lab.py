"""Draw sample after sample from a known curve, and count how often the band keeps its promise."""

from lsviz.ui.session.session import current
from lsviz.ui.teaching.common import style
from lsviz.ui.teaching.lab import approximation, bands, compare, knots, rates, related_rows, reproduction
from lsviz.ui.widgets import controls

VIEWS = {
    "bands": ("Bands", bands.draw),
    "corrections": ("Corrections", compare.draw_corrections),
    "dependence": ("Related rows", related_rows.draw),
    "procedures": ("Paper vs ours", compare.draw_procedures),
    "knots": ("Knots", knots.draw),
    "approximation": ("Critical value", approximation.draw),
    "rates": ("Rates", rates.draw),
    "table1": ("Table 1", reproduction.draw),
}

style()
titles = {name: title for name, (title, _) in VIEWS.items()}
_, draw = VIEWS[controls.pick("lab", "View", titles, label_visibility="collapsed")]
draw(current())
