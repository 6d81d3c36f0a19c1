"""Noticing a jump in the mean, by comparing splines with and without a step.

A test on the automatic knots has little power, since the rule has already spent knots on the jump. So splines of many
sizes compete by RSS + 3K, on rows weighted by their noise: alone, with the best step, and with a ramp in its place.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Piecewise, Spline, Stack
from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.bases.spacing import balanced_knots
from lsviz.engine.estimation.pilot import without_controls
from lsviz.engine.estimation.variance import whitening_of
from lsviz.engine.inference.smoothing import nearby_mean
from lsviz.engine.inputs.heaps import heaps
from lsviz.engine.inputs.round_values import rounded
from lsviz.engine.inputs.sample import Sample

_COUNTS = (0, 1, 2, 3, 4, 6, 9, 13, 19, 28, 42, 63, 94, 141)  # of knots, for the quadratic splines
_PER_FUNCTION = 3  # noise variances
_CLEAR_WIN = 20  # of the best step over the best spline; the best of all places gains about 8 by chance
_RAMP_WIN = 4  # by which a ramp may beat the step by chance
_SIDE_ROWS, _SIDE_VALUES = 10, 4  # the least on each side of a jump
_MOST_BINS = 1500
_NOISE_ROWS = 40  # that the noise is averaged over, or a tenth of the rows
_NOISE_FLOOR = 0.1  # of the mean, since a stretch without events has no residuals


class Jump(NamedTuple):
    """A place, and the mean there on the right less that on the left."""

    at: float
    size: float


class _Bins(NamedTuple):
    """Runs of sorted rows, from ``starts`` on: their mean ``x``, and their mean ``y`` times ``root``, 1 / its sd."""

    starts: Ints
    x: Floats
    y: Floats
    root: Floats


class _Candidate(NamedTuple):
    """A spline's fit: its criterion ``smooth``, and ``stepped`` with a step of ``size`` just before bin ``place``."""

    order: int
    knots: Floats
    basis: Floats
    residuals: Floats
    smooth: float
    stepped: float
    place: int
    size: float


def find_jump(sample: Sample, declared: Sequence[float] = ()) -> Jump | None:
    """The clearest jump along a lone covariate, other than at the ``declared`` breaks, or None if none is clear."""
    return sample.cached(("jump", *declared), lambda: _search(sample, declared)) if sample.d == 1 else None


def _search(sample: Sample, declared: Sequence[float]) -> Jump | None:
    kept = ~np.isin(sample.x[0], heaps(sample.x[0])[0])  # a heap that differs is no step: see ``heap_effects``
    x, y = sample.x[0][kept], without_controls(sample).y[kept]
    weights = np.ones(len(y)) if sample.weights is None else sample.weights[kept]
    starts = _bin_starts(x)
    if len(x) < 3 * _SIDE_ROWS or len(starts) < 3 * _SIDE_VALUES:
        return None
    mass = np.add.reduceat(weights, starts)
    bins = _Bins(starts, np.add.reduceat(weights * x, starts) / mass, np.add.reduceat(weights * y, starts) / mass, mass)
    variance = _variance(bins, x, y, weights, declared)
    if variance.min() <= 0:
        return None
    root = 1 / np.sqrt(np.maximum(variance, (100 * sample.rounding) ** 2))
    bins = bins._replace(y=bins.y * root, root=root)
    fits = list(_candidates(bins, x, declared))
    best = min(fits, key=lambda fit: fit.stepped)
    # Means of many rows scatter by more than their noise if the curve has ripples that no spline follows.
    scatter = max(1.0, (best.stepped - _PER_FUNCTION * best.basis.shape[1]) / (len(starts) - best.basis.shape[1] - 1))
    if not min(fit.smooth for fit in fits) - best.stepped > _CLEAR_WIN * scatter:
        return None
    if best.stepped - min(_with_ramp(fit, bins, best.place) for fit in fits) > _RAMP_WIN * scatter:
        return None
    at = _located(sample, best, bins, x, y)
    if sample.design.dependence and _whitened_win(sample, fits, at, declared) < _CLEAR_WIN:
        return None
    return Jump(at, best.size * sample.scale)


def _bin_starts(x: Floats) -> Ints:
    """Each value's first row, or for a long sample those of runs that are short in both count and length."""
    starts = np.flatnonzero(np.append(True, x[1:] != x[:-1]))
    if len(starts) <= _MOST_BINS:
        return starts
    steps = np.arange(_MOST_BINS // 2) / (_MOST_BINS // 2)
    return np.unique(np.searchsorted(x, np.append(x[(steps * len(x)).astype(int)], x[0] + steps * (x[-1] - x[0]))))


def _variance(bins: _Bins, x: Floats, y: Floats, weights: Floats, declared: Sequence[float]) -> Floats:
    """Of each bin's mean, from the residuals of a generous spline with a step. ``bins.root`` holds their weights."""
    root, sizes = np.sqrt(bins.root), np.diff(bins.starts, append=len(x))
    n_knots = min(round(1.5 * len(x) ** (1 / 3)), len(root) // 5, 60)
    fit = _candidate(bins._replace(y=bins.y * root, root=root), 3, balanced_knots(n_knots, x), declared, len(x))
    fitted = _without_step(fit, bins.y * root, root) + fit.size * (np.arange(len(root)) >= fit.place)
    squares = (weights * (y - np.repeat(fitted, sizes))) ** 2 * len(x) / (len(x) - fit.basis.shape[1] - 1)
    nearby = nearby_mean(x[None], squares, np.ones(len(x)), max(_NOISE_ROWS, len(x) / 10))
    typical = nearby_mean(x[None], weights**2, np.ones(len(x)), max(_NOISE_ROWS, len(x) / 10))
    noise = np.maximum(nearby / typical, _NOISE_FLOOR * squares.sum() / (weights @ weights))
    return np.add.reduceat(noise * weights**2, bins.starts) / bins.root**2


def _candidates(bins: _Bins, x: Floats, declared: Sequence[float]) -> Iterator[_Candidate]:
    """A constant, a line, and ever finer quadratic splines until those have long stopped paying."""
    least = np.inf
    for order, n_knots in ((1, 0), (2, 0), *((3, k) for k in _COUNTS if k + 3 <= len(bins.x) / 2)):
        yield (fit := _candidate(bins, order, balanced_knots(n_knots, x), declared, len(x)))
        least = min(least, fit.smooth)
        if n_knots >= 13 and fit.smooth > least + _CLEAR_WIN:
            return


def _candidate(bins: _Bins, order: int, knots: Floats, declared: Sequence[float], rows: int) -> _Candidate:
    """With Q the basis and s a step, the step gains (s'e)^2 / (s's - |Q's|^2). Running sums give it for every place."""
    ends = bins.x[[0, -1]]
    z = (bins.x - ends[0]) / (ends[1] - ends[0])
    inner = [Cuts.at(knots, ends).knots, np.repeat(Cuts.at(declared, ends).knots, order)]
    places = np.concatenate(
        [np.zeros(order), (np.sort(np.concatenate(inner)) - ends[0]) / (ends[1] - ends[0]), np.ones(order)]
    )
    design = BSpline.design_matrix(np.clip(z, 0, 1), places, order - 1).toarray() * bins.root[:, None]
    design /= np.maximum(np.linalg.norm(design, axis=0), 1e-100)
    values, vectors = np.linalg.eigh(design.T @ design)
    basis = design @ (vectors[:, values > 1e-9] / np.sqrt(values[values > 1e-9]))
    residuals = bins.y - basis @ (bins.y @ basis)
    below, overlap = np.cumsum(bins.root**2)[:-1], np.cumsum(basis * bins.root[:, None], axis=0)[:-1]
    left, score = below - np.einsum("ij,ij->i", overlap, overlap), -np.cumsum(bins.root * residuals)[:-1]
    place = np.arange(1, len(z))
    allowed = np.minimum(bins.starts[1:], rows - bins.starts[1:]) >= _SIDE_ROWS
    allowed &= (np.minimum(place, len(z) - place) >= _SIDE_VALUES) & (left > 1e-7 * below)
    sizes = np.divide(score, left, out=np.zeros_like(left), where=allowed)
    best, smooth = int(np.argmax(sizes * score)), float(residuals @ residuals) + _PER_FUNCTION * basis.shape[1]
    return _Candidate(order, knots, basis, residuals, smooth, smooth - sizes[best] * score[best], best + 1, sizes[best])


def _without_step(fit: _Candidate, y: Floats, root: Floats) -> Floats:
    """The spline's part of the fit with a step, at each bin."""
    return fit.basis @ ((y - fit.size * root * (np.arange(len(y)) >= fit.place)) @ fit.basis) / root


def _with_ramp(fit: _Candidate, bins: _Bins, place: int) -> float:
    """The criterion with the best steep but continuous rise around that place."""
    reaches = 2 ** np.arange(1, int(np.log2(len(bins.x))))
    low, high = np.meshgrid(bins.x.take(place - 1 - reaches, mode="clip"), bins.x.take(place + reaches, mode="clip"))
    ramps = np.clip((bins.x - low.reshape(-1, 1)) / (high - low).reshape(-1, 1), 0, 1) * bins.root
    whole = np.sum(ramps**2, axis=1)
    left = np.maximum(whole - np.sum((ramps @ fit.basis) ** 2, axis=1), 1e-7 * whole)
    return fit.smooth - float(np.max((ramps @ fit.residuals) ** 2 / left))


def _located(sample: Sample, fit: _Candidate, bins: _Bins, x: Floats, y: Floats) -> float:
    """The roundest place that parts the rows about as well as the best one does."""
    rows = slice(*np.append(bins.starts, len(x))[[fit.place - _SIDE_VALUES, fit.place + _SIDE_VALUES]])
    x, rest = x[rows], y[rows] - np.interp(x[rows], bins.x, _without_step(fit, bins.y, bins.root))
    cost = np.cumsum(rest**2 - (rest - fit.size) ** 2)[:-1]
    cost[x[1:] == x[:-1]] = np.inf
    noise = np.mean((rest - fit.size * (np.arange(len(x)) > np.argmin(cost))) ** 2)
    good = cost <= cost.min() + _RAMP_WIN * noise
    lows, highs = x[:-1][good], x[1:][good]
    for within in (x[-1] - x[0]) * 10.0 ** np.arange(1, -12, -0.5):
        places = np.array([float(f"{at:.15g}") for at in rounded(sample.axes[0], highs, within, "down")])
        if (parts := (lows < places) & (places <= highs)).any():
            return float(places[parts][np.argmin(cost[good][parts])])
    return float(x[1:][np.argmin(cost)])


def _whitened_win(sample: Sample, fits: list[_Candidate], at: float, declared: Sequence[float]) -> float:
    """The step's win by generalised least squares, under the model of dependence that the knot rules use."""
    whitening, ends = whitening_of(sample), sample.bounds[0]
    assert whitening is not None

    def cells(knots: Floats | Sequence[float]) -> Partition:
        return Partition((Cuts.at(knots, ends),))

    misfits = np.empty((len(fits), 2, 2))
    for row, fit in enumerate(fits):
        terms = [Spline(cells(fit.knots), fit.order), *([Piecewise(cells(declared), fit.order)] if declared else [])]
        misfits[row] = whitening.misfit(Stack(*terms)), whitening.misfit(Stack(*terms, Piecewise(cells([at]), 1)))
    squares, ranks = misfits[:, :, 0], misfits[:, :, 1]
    noise = max(np.min(squares / np.maximum(sample.n - ranks, 1)), 1e-20) * whitening.effect
    smooth, stepped = np.min(squares / noise + _PER_FUNCTION * ranks[:, :1], axis=0)
    return float(smooth - stepped)
