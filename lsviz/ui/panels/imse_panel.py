"""The IMSE chart beside the fit. Clicking a count selects it."""

import numpy as np

from lsviz.plots.imse import imse_figure
from lsviz.plots.theme import Figure
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar.basis import set_count
from lsviz.ui.widgets.chart import Event, chart


def draw(session: Session, height: int, asymptotic: bool = False) -> Figure:
    fit, profile = session.fit, session.imse_profile
    partition, problem = fit.model.partition, fit.model.problem
    count = float(np.prod(np.add(fit.asked, 1)) ** (1 / session.d) - 1)  # the even grid with as many cells
    figure = imse_figure(
        profile.curve,
        profile.rules,
        (round(count, 6), profile.scorer.score(partition).imse),
        "Your knots" if fit.options.knots is not None else "In use",
        profile.truth,
        profile.asymptotic if asymptotic else None,
        "Number of knots" + (" (2^s − 1)" if problem.dyadic else "") + (" on each axis" if session.d > 1 else ""),
    )
    counts = profile.curve.n_knots.to_numpy()

    def clicked(event: Event) -> None:
        choices = counts if problem.dyadic else np.arange(max(*counts, *profile.rules.values()) + 1)
        set_count(int(choices[np.argmin(np.abs(choices - event["x"]))]))

    return chart("imse", figure, "Estimated error against the number of knots", height, on_event=clicked)
