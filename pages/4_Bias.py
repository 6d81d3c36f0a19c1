"""Where the bias comes from, what the corrections do about it, and how an estimate weighs the observations."""

from lsviz.ui.session.session import current
from lsviz.ui.teaching.bias import estimators, lemma, weights
from lsviz.ui.teaching.common import style
from lsviz.ui.widgets import controls

VIEWS = {
    "lemma": ("Shape of the bias", lemma.draw),
    "estimators": ("Four estimators", estimators.draw),
    "weights": ("Weights", weights.draw),
}

style()
titles = {name: title for name, (title, _) in VIEWS.items()}
_, draw = VIEWS[controls.pick("bias", "View", titles, label_visibility="collapsed")]
draw(current())
