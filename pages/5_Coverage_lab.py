"""Draw sample after sample from a known curve, and count how often the band keeps its promise."""

from lsviz.ui.session.session import current
from lsviz.ui.teaching.common import style
from lsviz.ui.teaching.lab import tabs

style()
tabs.chosen().draw(current())
