"""Where the bias comes from, what the corrections do about it, and how an estimate weighs the observations."""

from lsviz.ui import controls
from lsviz.ui.session import current
from lsviz.ui.teaching import estimators_view, lemma_view, weights_view

VIEWS = {
    "lemma": ("Shape of the bias", lemma_view.draw),
    "estimators": ("Four estimators", estimators_view.draw),
    "weights": ("Weights", weights_view.draw),
}

titles = {name: title for name, (title, _) in VIEWS.items()}
_, draw = VIEWS[controls.pick("bias", "View", titles, label_visibility="collapsed")]
draw(current())
