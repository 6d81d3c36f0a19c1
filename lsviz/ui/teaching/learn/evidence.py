"""What a lesson works out from its fit and the truth, and the sentences that report it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.results.linear_estimator import LinearEstimator
from lsviz.engine.words import count, listing
from lsviz.narrative.results import Fit
from lsviz.plots.section import runs, section
from lsviz.plots.teaching.lesson_figures import POINT, held_at
from lsviz.plots.teaching.subgroup_figures import cell_limits
from lsviz.settings.view import View
from lsviz.study.optimal import exact_scorer
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.learn.lessons import Step
from lsviz.ui.teaching.learn.place import SAMPLES
from lsviz.ui.teaching.learn.promises import KEPT, fit_of, holds, misses, with_seed

_GHOSTS = 10
_NAMED = 3  # the most stretches that a sentence lists


def other_fits(view: View) -> list[Floats]:
    """x and the estimate from some other samples."""
    x = np.linspace(0, 1, 151)[None]

    def curves() -> list[Floats]:
        return [np.vstack([x, fit_of(with_seed(view, SAMPLES + k)).estimate_at(x)]) for k in range(_GHOSTS)]

    return KEPT.get(("others", replace(view.simulation, seed=0), view.options), curves)


def true_imse(session: Session) -> pd.DataFrame:
    """The exact variance, squared bias and IMSE at each count that the slider reaches."""
    simulation, fit = session.view.simulation, session.fit

    def curve() -> pd.DataFrame:
        return exact_scorer(simulation, fit.sample, fit.options).curve(range(Step.most_knots + 1))

    return KEPT.get(("imse", simulation, replace(fit.options, n_knots=None)), curve)


def sentence(session: Session, step: Step) -> str:
    """What a step with a curve says of it."""
    if step.says in ("point", "intervals", "band"):
        return _promise(session, step.says)
    reports = {"size": _size, "error": _error, "sign": _sign, "width": _width, "freedom": _freedom, "search": _search}
    return reports[step.says](session)


def subgroups_sentence(fit: Fit) -> str:
    found, cells = int(cell_limits(fit).stands_out.sum()), len(fit.partition.boxes)
    if not found:
        return f"None of the {cells} cells differs from zero."
    return f"Found: {found} of the {cells} cells {'differs' if found == 1 else 'differ'} from zero."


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
    who, what = ("interval", f"the truth at x = {POINT}") if promise == "point" else (promise, "the whole curve")
    kept = holds(session.fit, session.view.simulation, promise)
    verb = ("hold" if kept else "miss") if who == "intervals" else ("holds" if kept else "misses")
    what = what if kept or promise == "point" else "the true curve where it is marked"
    return f"In this sample the {100 * session.fit.options.level:g}% {who} {verb} {what}."


def _sign(session: Session) -> str:
    cut, verbs = section(session.fit), (("above zero", "below zero"), ("rising", "falling"), ("convex", "concave"))
    sides = (cut.columns["band_lower"] > 0, cut.columns["band_upper"] < 0)
    at_jump = np.diff(cut.x, append=np.inf) == 0
    claims: list[str] = []
    for verb, side in zip(verbs[sum(session.fit.deriv)], sides, strict=True):
        spans = [cut.x[~at_jump][part] for part in runs(side[~at_jump])]
        if len(spans) > _NAMED:
            claims.append(f"{verb} in the {len(spans)} shaded stretches" if not claims else f"{verb} in {len(spans)}")
        elif spans:
            claims.append(f"{verb} {listing([_stretch(span) for span in spans])}")
    return f"The band shows that the curve is {', and '.join(claims)}." if claims else "The band holds zero at every x."


def _stretch(x: Floats) -> str:
    return f"at {x[0]:.2f}" if f"{x[0]:.2f}" == f"{x[-1]:.2f}" else f"from {x[0]:.2f} to {x[-1]:.2f}"


def _freedom(session: Session) -> str:
    fit, x = session.fit, session.fit.sample.x
    truth, size = session.view.simulation.mean(x), LinearEstimator.of(fit).basis.size
    plain, error = (np.sqrt(np.mean((y - truth) ** 2)) for y in (fit.unsmoothed(x), fit.estimate_at(x)))
    if not fit.smoothed:
        return f"The fit spends all {size} degrees of freedom. Its typical error is {error:.3f}."
    return (
        f"The fit spends {fit.edf:.1f} of {size} degrees of freedom. Its typical error is {error:.3f}, "
        f"against {plain:.3f} unsmoothed."
    )


def _search(session: Session) -> str:
    x, missed = misses(session.fit, session.view.simulation, "band")
    start = f"With {count(session.fit.asked[0], 'knot')} the band"
    if np.isnan(missed).all():
        return f"{start} holds zero at every x: no effect."
    places = list(dict.fromkeys(f"{np.median(x[part]):.2f}" for part in runs(np.isfinite(missed))))
    return f"{start} excludes zero near x = {listing(places)}: an “effect”, in pure noise."


def _width(session: Session) -> str:
    cut = section(session.fit, 0, held_at(session.fit, session.view.simulation))
    width = cut.columns["band_upper"] - cut.columns["band_lower"]
    return f"The band is {np.nanmedian(width):.2f} wide at a typical x, and {np.nanmax(width):.2f} at its widest."
