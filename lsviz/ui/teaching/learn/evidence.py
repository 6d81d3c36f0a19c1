"""What a lesson works out from its fit and the truth, and the sentences that report it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.progress import listening, tracked
from lsviz.engine.results.linear_estimator import LinearEstimator
from lsviz.engine.words import count, listing
from lsviz.narrative.results import Fit
from lsviz.plots.section import runs, section
from lsviz.plots.teaching.lesson_figures import POINT, held_at
from lsviz.settings.view import View
from lsviz.study.optimal import exact_scorer
from lsviz.ui.session.memo import Memo
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.learn.lessons import Step
from lsviz.ui.teaching.learn.place import MOST_KNOTS, SAMPLES

_GHOSTS = 10
_PROMISES = {  # what a step can hold against the truth: the limits, who makes the promise, and about what
    "point": ("ci", "interval", f"the truth at x = {POINT}"),
    "intervals": ("ci", "intervals", "the whole curve"),
    "band": ("band", "band", "the whole curve"),
}
_KEPT = Memo()  # the lessons are the same for everyone


def misses(fit: Fit, simulation: Simulation, promise: str) -> Floats:
    """x and the truth, shape (2, n), with NaN wherever the promise is kept or none is made."""
    if promise not in _PROMISES:
        return np.zeros((2, 0))
    if promise == "point":
        points = np.array([[POINT]])
        columns = fit.columns_at(points)
    else:
        cut = section(fit, 0, held_at(fit, simulation))
        points, columns = cut.points, cut.columns
    limits, truth = _PROMISES[promise][0], simulation.mean(points, fit.deriv)
    outside = (truth < columns[f"{limits}_lower"]) | (truth > columns[f"{limits}_upper"])
    return np.array([points[0], np.where(outside, truth, np.nan)])


def tally(view: View, promise: str) -> list[bool]:
    """Whether the promise is kept in each of the samples that New sample goes through."""

    def kept(seed: int) -> bool:
        with listening(None):
            return bool(np.isnan(misses(_fit(view, seed), view.simulation, promise)[1]).all())

    key = "tally", replace(view.simulation, seed=0), view.options, view.design, promise
    return _KEPT.get(key, lambda: [kept(seed) for seed in tracked("Fitting other samples", range(SAMPLES))])


def other_fits(view: View) -> list[Floats]:
    """x and the estimate from some other samples."""
    x = np.linspace(0, 1, 151)[None]

    def curves() -> list[Floats]:
        return [np.vstack([x, _fit(view, SAMPLES + k).columns_at(x)["estimate"]]) for k in range(_GHOSTS)]

    return _KEPT.get(("others", replace(view.simulation, seed=0), view.options), curves)


def true_imse(session: Session) -> pd.DataFrame:
    """The exact variance, squared bias and IMSE at each count that the slider reaches."""
    simulation, fit = session.view.simulation, session.fit

    def curve() -> pd.DataFrame:
        return exact_scorer(simulation, fit.sample, fit.options).curve(range(MOST_KNOTS + 1))

    return _KEPT.get(("imse", simulation, replace(fit.options, n_knots=None)), curve)


def sentence(session: Session, step: Step) -> str:
    if step.says in _PROMISES:
        return _promise(session, step.says)
    return {"size": _size, "error": _error, "sign": _sign, "width": _width}[step.says](session)


def tally_sentence(held: Sequence[bool], promise: str) -> str:
    _, who, what = _PROMISES[promise]
    return f"The {who} held {what} in {sum(held)} of these {len(held)} samples. Click one to see it."


def _fit(view: View, seed: int) -> Fit:
    rows = replace(view.simulation, seed=seed).draw()
    return Fit(make_sample(rows[list(view.simulation.x_names)], rows.y, **view.design.arguments(rows)), view.options)


def _size(session: Session) -> str:
    fit = session.fit
    knots, size = count(fit.asked[0], "knot"), count(LinearEstimator.of(fit).basis.size, "coefficient")
    return f"A {fit.basis_name} with {knots}: one regression with {size}."


def _error(session: Session) -> str:
    imse, n_knots = true_imse(session).imse, session.fit.asked[0]
    start, ratio = f"With {count(n_knots, 'knot')} the error is", imse[n_knots] / imse.min()
    if ratio < 1.05:
        return f"{start} about as low as it gets."
    side = "too stiff" if n_knots < imse.idxmin() else "too wiggly"
    return f"{start} {ratio:.1f} times its lowest: the fit is {side}."


def _promise(session: Session, promise: str) -> str:
    _, who, what = _PROMISES[promise]
    kept = np.isnan(misses(session.fit, session.view.simulation, promise)[1]).all()
    verb = ("hold" if kept else "miss") if who == "intervals" else ("holds" if kept else "misses")
    what = what if kept or promise == "point" else "the true curve where it is marked"
    return f"In this sample the {100 * session.fit.options.level:g}% {who} {verb} {what}."


def _sign(session: Session) -> str:
    cut, verbs = section(session.fit), (("above zero", "below zero"), ("rising", "falling"), ("convex", "concave"))
    sides = (cut.columns["band_lower"] > 0, cut.columns["band_upper"] < 0)
    at_jump = np.diff(cut.x, append=np.inf) == 0
    claims = []
    for verb, side in zip(verbs[sum(session.fit.deriv)], sides, strict=True):
        if stretches := [cut.x[~at_jump][part] for part in runs(side[~at_jump])]:
            longest = max(stretches, key=np.ptp)
            claims.append(f"{verb} from x = {longest[0]:.2f} to {longest[-1]:.2f}")
    return f"The band shows that the curve is {listing(claims)}." if claims else "The band holds zero at every x."


def _width(session: Session) -> str:
    cut = section(session.fit, 0, held_at(session.fit, session.view.simulation))
    width = cut.columns["band_upper"] - cut.columns["band_lower"]
    return f"The band is {np.nanmedian(width):.2f} wide at a typical x, and {np.nanmax(width):.2f} at its widest."
