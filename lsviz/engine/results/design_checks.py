"""Checks of a fit's model of the noise against its rows, as data. ``narrative.design_notes`` puts them into words."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.estimation.adjustment import determines
from lsviz.engine.estimation.variance.series.filters import SlowProcess
from lsviz.engine.estimation.variance.series.restricted import MOST_PARTIAL
from lsviz.engine.estimation.variance.series.serial import Serial
from lsviz.engine.estimation.variance.series.timeline import MAX_LAGS, Timeline
from lsviz.engine.estimation.variance.two_way import TwoWay
from lsviz.engine.inputs.design import Column
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.dependence import MOST_ROWS, shared_shocks
from lsviz.engine.results.sample_fit import BaseFit

FEW_CLUSTERS = 10
_FEW_NEARBY = 3.5  # clusters that carry a typical point: the fit then absorbs most of what sets them apart
_FEW_PERIODS = 60  # for a curve along time to leave enough of them to show how long a shock lasts
_PERSISTENT, _FEW_SWINGS = 0.9, 100  # an autoregression's persistence, and its swings over the whole series
_FEW_REACHES = 16  # of a slow process in the whole series: its likelihood then leans on the longest that is tried
_LONGEST_SEASON = 60  # steps
_LEAST_SEASONAL = 0.25  # correlation
_LEAST_LEFT = 0.05  # correlation between a unit's rows, or between the means of neighbouring clusters
_SURE = 3.3  # standard errors: one false alarm in 2,000
_LAGS = 20  # over which the innovations' correlations are summed

Kind = Literal[
    "few_clusters", "local_clusters", "big_cluster", "own_clusters", "tied", "stretches", "gaps", "unit_root",
    "season", "left_serial", "panel", "like_panel", "shared_shocks", "across_clusters", "few_periods",
]  # fmt: skip


class Check(NamedTuple):
    """What was found along a ``column`` of the design, and its ``size``: a count, a share or a correlation."""

    kind: Kind
    column: str
    size: float


def design_checks(fit: BaseFit) -> Iterator[Check]:
    variance, sample = fit.model.corrected, fit.sample
    design = sample.design
    if design.cluster:
        yield from list(_clusters(design.cluster, sample.weights)) or _local_clusters(fit, design.cluster)
    if isinstance(variance, TwoWay):
        assert design.time
        yield from _clusters(design.time, sample.weights) if len(design.time.units.values) > 1 else ()
        if variance.series and _scatters(sample, variance.series.noise.residuals):
            yield from _wandering(variance.series)
            periods = len(design.time.units.values)
            if periods < _FEW_PERIODS and all(determines(design.time, x) for x in sample.x):
                yield Check("few_periods", design.time.name, periods)
    elif isinstance(variance, Serial):
        yield from _series(variance)
    elif design.unused_time:
        yield from _unused_time(sample, design.unused_time, variance.regression.residuals(variance.regression.widest))


def _scatters(sample: Sample, residuals: Floats) -> bool:
    return bool(np.abs(residuals).max() > 100 * sample.rounding)


def _clusters(column: Column, weights: Floats | None) -> Iterator[Check]:
    mass = np.bincount(column.units.codes, weights)
    if len(mass) < FEW_CLUSTERS:
        yield Check("few_clusters", column.name, len(mass))
    if (share := mass.max() / mass.sum()) > np.clip(2 / len(mass), 0.25, 0.5) + 1e-9:
        yield Check("big_cluster", column.name, share)
    if len(mass) == len(column.values):
        yield Check("own_clusters", column.name, len(mass))


def _local_clusters(fit: BaseFit, column: Column) -> Iterator[Check]:
    """Where each cluster keeps to its own stretch of x, far fewer than all of them carry the curve at any point."""
    variance, x = fit.model.corrected, fit.sample.x
    by_cluster = variance.by_cluster if isinstance(variance, TwoWay) else variance
    terms = fit.model.evaluate(variance, x[:, np.linspace(0, fit.n - 1, 25).astype(int)]).terms
    if (nearby := float(1 / np.median(by_cluster.reliability(terms).inverse_freedom))) < _FEW_NEARBY:
        yield Check("local_clusters", column.name, nearby)


def _series(variance: Serial) -> Iterator[Check]:
    timeline, innovations = variance.noise.timeline, variance.noise.whitened()[0][:MOST_ROWS]
    name = timeline.column.name
    if timeline.tied:
        yield Check("stretches" if timeline.width else "tied", name, timeline.size)
    if gaps := int(np.count_nonzero(timeline.gaps > 1)):
        yield Check("gaps", name, gaps)
    if not _scatters(variance.sample, variance.noise.residuals):
        return
    yield from _wandering(variance)
    correlations = _autocorrelations(innovations, min(_LONGEST_SEASON, len(innovations) // 3))
    if season := _season(correlations, len(innovations)):
        yield Check("season", name, season)
    elif (left := correlations[1 : _LAGS + 1].sum()) > max(0.25, _SURE * np.sqrt(_LAGS / len(innovations))):
        yield Check("left_serial", name, 1 + 2 * left)
    if len(timeline.column.units.values) < variance.sample.n:
        yield from _recurring_units(variance.sample, timeline, variance.noise.residuals)


def _wandering(variance: Serial) -> Iterator[Check]:
    noise, timeline = variance.filter, variance.filter.timeline
    if isinstance(noise, SlowProcess):
        wanders = timeline.span < _FEW_REACHES * noise.reach
    else:
        swings = (timeline.gaps.sum() + 1) * (1 - noise.persistence)
        wanders = noise.persistence >= (_PERSISTENT if swings < _FEW_SWINGS else MOST_PARTIAL - 0.005)
    if wanders:
        yield Check("unit_root", timeline.column.name, noise.persistence)


def _autocorrelations(series: Floats, lags: int) -> Floats:
    """From lag 0."""
    values = series[:20_000] - series[:20_000].mean()
    return np.array([values[lag:] @ values[: len(values) - lag] for lag in range(lags + 1)]) / max(
        values @ values, 1e-200
    )


def _season(correlations: Floats, periods: int) -> int | None:
    """The first lag beyond the autoregression's at which the innovations are still clearly correlated."""
    beyond, least = correlations[MAX_LAGS + 1 :], max(_LEAST_SEASONAL, 4 / np.sqrt(periods))
    if beyond.max(initial=0) <= least:
        return None
    return MAX_LAGS + 1 + int(np.argmax(beyond > max(least, 0.8 * beyond.max())))


def _recurring_units(sample: Sample, timeline: Timeline, residuals: Floats) -> Iterator[Check]:
    """Whether the rows are a panel whose units aren't named.

    A table sorted by unit has one unit's rows next to each other, and one sorted by time has them in the same order
    in every period. A table in neither order can't be checked, so there equal periods are reason enough for doubt.
    """
    name, given = timeline.column.name, np.argsort(sample.rows)
    codes = timeline.column.units.codes
    sizes = np.bincount(codes)
    within = (residuals - (np.bincount(codes, residuals) / sizes)[codes])[given]
    codes, by_period = codes[given], np.argsort(codes[given], kind="stable")
    places = np.empty(sample.n, dtype=np.intp)
    places[by_period] = np.arange(sample.n) - np.repeat(sizes.cumsum() - sizes, sizes)
    found = max(
        _between_neighbours(within[order], codes[order]) for order in (slice(None), np.lexsort((codes, places)))
    )
    is_shuffled = np.mean(np.abs(np.diff(codes)) <= 1) < 0.5
    has_effects = any(control.levels is not None for control in sample.design.controls)
    if found > _LEAST_LEFT:
        yield Check("panel", name, found)
    elif is_shuffled and sizes.min() >= 0.9 * sizes.max() and not has_effects:
        yield Check("like_panel", name, sizes.max())


def _between_neighbours(residuals: Floats, codes: Ints) -> float:
    """The correlation of neighbouring rows in different periods, or 0 if chance could explain it."""
    products = (residuals[1:] * residuals[:-1])[codes[1:] != codes[:-1]]
    if products.sum() <= _SURE * np.sqrt(products @ products):
        return 0.0
    return min(float(products.mean() / np.mean(residuals**2)), 1.0)


def _unused_time(sample: Sample, time: Column, residuals: Floats) -> Iterator[Check]:
    """Noise that crosses the clusters: shocks in a few shared periods, or a series that the clusters cut up."""
    known = ~time.missing
    if sample.clusters is None or not known.any() or not _scatters(sample, residuals):
        return
    codes = np.unique(time.values[known], return_inverse=True)[1]
    clusters = np.unique(sample.clusters[known], return_inverse=True)[1]
    if codes.max() < clusters.max() and codes.max() < FEW_CLUSTERS:
        if correlation := shared_shocks(codes, residuals[known]):
            yield Check("shared_shocks", time.name, correlation)
    elif time.levels is None:
        order = np.argsort(np.bincount(clusters, time.values[known]) / np.bincount(clusters))
        totals = np.bincount(clusters, residuals[known])[order].astype(float)
        if (correlation := _between_neighbours(totals, order)) > _LEAST_LEFT:
            yield Check("across_clusters", time.name, correlation)
