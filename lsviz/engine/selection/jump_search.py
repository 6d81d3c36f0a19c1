"""Noticing a jump in the mean: a spline with a step must beat every spline without one, and every steep rise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Piecewise, Stack
from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.estimation.variance import whitening_of
from lsviz.engine.inputs.heaps import round_above
from lsviz.engine.inputs.round_values import rounded
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.selection.contest import PER_FUNCTION, Contest, Entrant

_BY_CHANCE = 8  # noise variances that the best of many places or shapes gains where there is nothing
_CLEAR_WIN = 20  # of the best step over the best spline
_LEVEL = 0.01
_UNITS_EACH, _FEW_FUNCTIONS = 4, 6
_CLOSE = 4  # noise variances within which two fits do about equally well
_SIDE_ROWS, _SIDE_VALUES = 10, 4  # the least on each side of a jump


class Jump(NamedTuple):
    """A place, and the mean there on the right less that on the left."""

    at: float
    size: float


class _Stepped(NamedTuple):
    """A spline with a step of ``size`` ``after`` a bin."""

    criterion: float
    entrant: Entrant
    after: int
    size: float


def find_jump(sample: Sample, declared: Sequence[float] = ()) -> Jump | None:
    """The clearest jump along a lone covariate, other than at the ``declared`` breaks, or None if none is clear."""
    return sample.cached(("jump", *declared), lambda: _search(sample, declared)) if sample.d == 1 else None


def _search(sample: Sample, declared: Sequence[float]) -> Jump | None:
    contest = Contest(sample, declared)
    if not contest.entrants or len(contest.x) < 3 * _SIDE_ROWS:
        return None
    fits = [_stepped(contest, entrant) for entrant in contest.entrants]
    best = min(fits, key=lambda fit: fit.criterion)
    # Means of many rows scatter by more than their noise if the curve has ripples that no spline follows.
    functions = best.entrant.basis.shape[1]
    scatter = max(1.0, (best.criterion - PER_FUNCTION * functions) / max(len(contest.starts) - functions - 1, 1))
    if min(entrant.criterion for entrant in contest.entrants) - best.criterion <= _CLEAR_WIN * scatter:
        return None
    rivals = _continuous_rivals(contest, best.after)
    if best.criterion - min(_with_best_of(rivals, entrant) for entrant in contest.entrants) > _BY_CHANCE * scatter:
        return None
    at = _located(sample, contest, best)
    if sample.design.dependence and not _stands_among_related_rows(sample, contest, fits, at):
        return None
    return Jump(at, best.size * sample.scale)


def _stepped(contest: Contest, entrant: Entrant) -> _Stepped:
    (sizes, gains), rows, bins = contest.steps(entrant), contest.starts[1:], np.arange(1, len(contest.starts))
    roomy = np.minimum(rows, len(contest.x) - rows) >= _SIDE_ROWS
    gains *= roomy & (np.minimum(bins, bins[::-1]) >= _SIDE_VALUES)
    after = int(np.argmax(gains))
    return _Stepped(entrant.criterion - gains[after], entrant, after, sizes[after])


def _continuous_rivals(contest: Contest, after: int) -> list[Floats]:
    """What could pass for a step there: ramps, and triples of bumps. Each has shape (rivals, functions, bins)."""
    x = contest.places
    reaches = 2 ** np.arange(1, int(np.log2(len(x))))
    low, high = np.meshgrid(x.take(after - reaches, mode="clip"), x.take(after + 1 + reaches, mode="clip"))
    ramps = np.clip((x - low.reshape(-1, 1, 1)) / (high - low).reshape(-1, 1, 1), 0, 1)
    widths, shifts = np.ptp(x) / 4 * 0.6 ** np.arange(8), np.linspace(-1, 1, 5)[:, None] + np.arange(-1, 2)
    distances = ((x - x[after]) / widths[:, None])[:, None, None] - shifts[..., None]
    return [ramps * contest.root, np.exp(-np.minimum(distances**2, 100)).reshape(-1, 3, len(x)) * contest.root]


def _with_best_of(rivals: list[Floats], entrant: Entrant) -> float:
    """The spline's criterion with the one rival that gains the most."""
    gain = 0.0
    for functions in rivals:
        overlap, score = functions @ entrant.basis, (functions @ entrant.residuals)[..., None]
        gram = functions @ functions.transpose(0, 2, 1)
        left = gram - overlap @ overlap.transpose(0, 2, 1) + 1e-7 * gram.max() * np.eye(gram.shape[1])
        gain = max(gain, float(np.sum(score * np.linalg.solve(left, score), axis=(1, 2)).max()))
    return entrant.criterion - gain


def _located(sample: Sample, contest: Contest, fit: _Stepped) -> float:
    """The roundest place that parts the rows about as well as the best one does."""
    bins = np.array([fit.after + 1 - _SIDE_VALUES, fit.after + 1 + _SIDE_VALUES])
    rows = slice(*np.append(contest.starts, len(contest.x))[bins])
    x = contest.x[rows]
    rest = contest.y[rows] - np.interp(x, contest.places, contest.beside_step(fit.entrant, fit.after, fit.size))
    cost = np.where(x[1:] > x[:-1], np.cumsum(rest**2 - (rest - fit.size) ** 2)[:-1], np.inf)
    best = int(np.argmin(cost))
    good = cost <= cost[best] + _CLOSE * np.mean((rest - fit.size * (np.arange(len(x)) > best)) ** 2)
    lows, highs, axis = x[:-1][good], x[1:][good], sample.axes[0]
    for within in (x[-1] - x[0]) * 10.0 ** np.arange(1, -8, -0.5):
        places = np.array([float(f"{at:.15g}") for at in rounded(axis, highs, within, "down")])
        if (parts := (lows < places) & (places <= highs)).any():
            return float(places[parts][np.argmin(cost[good][parts])])
    return round_above(axis, x[best], x[best + 1])


def _stands_among_related_rows(sample: Sample, contest: Contest, fits: list[_Stepped], at: float) -> bool:
    """The step must win the contest after whitening, and pass the robust test.

    A flexible spline can absorb the units' own effects, and so hide them from the whitening. So the robust test gets
    one that leaves several units for each function, and needs several on each side.
    """
    assert sample.design.dependence
    units, right = sample.design.dependence.units, sample.x[0] >= at
    if min(len(np.unique(units.codes[side])) for side in (right, ~right)) < _UNITS_EACH:
        return False
    most = max(len(units.values) / _UNITS_EACH, _FEW_FUNCTIONS)
    plain = [fit for fit in fits if fit.entrant.basis.shape[1] <= most] or fits[:1]
    p_value = contest.p_value(min(plain, key=lambda fit: fit.criterion).entrant, right)
    return p_value is not None and p_value < _LEVEL and _whitened_win(sample, contest, at) > _CLEAR_WIN


def _whitened_win(sample: Sample, contest: Contest, at: float) -> float:
    """The step's win by generalised least squares, under the model of dependence that the knot rules use."""
    whitening, step = whitening_of(sample), Piecewise(Partition((Cuts.at([at], contest.ends),)), 1)
    assert whitening is not None
    splines = map(contest.spline, contest.entrants)
    misfits = np.array([[whitening.misfit(spline), whitening.misfit(Stack(spline, step))] for spline in splines])
    squares, ranks = misfits[:, :, 0], misfits[:, :, 1]
    noise = max(np.min(squares / np.maximum(sample.n - ranks, 1)), 1e-20) * whitening.effect
    smooth, stepped = np.min(squares / noise + PER_FUNCTION * ranks[:, :1], axis=0)
    return float(smooth - stepped)
