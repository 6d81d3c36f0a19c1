"""Rows that are related within a cluster and within a period: Sigma = Sigma_cluster + Sigma_time - Sigma_both.

Each term is a one-way clustered Sigma with its own small-sample factor, and the last is clustered by the pairs of a
cluster and a period (Cameron, Gelbach and Miller, 2011; Thompson, 2011). That is ``vcovCL`` in R's sandwich.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.pilot import pilot_regression
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.estimation.variance.base import Variance
from lsviz.engine.estimation.variance.clustered import Clustered
from lsviz.engine.estimation.variance.reliability import Reliability
from lsviz.engine.estimation.variance.scores import Scores
from lsviz.engine.estimation.variance.series.serial import Serial
from lsviz.engine.estimation.variance.thinning import Thinned
from lsviz.engine.estimation.variance.whitening import Whitening
from lsviz.engine.inputs.design import MIN_PERIODS, Column
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.sums.tiles import Tiles


class TwoWay(Variance):
    """Periods are taken as independent in Sigma. The limits add what a series of the periods' means shows beyond it."""

    def __init__(
        self, regression: Regression, by_cluster: Variance, by_time: Variance, by_both: Variance, vce: str
    ) -> None:
        super().__init__(regression, by_cluster.form, by_cluster.sigma + by_time.sigma - by_both.sigma, by_both.sigma)
        self.by_cluster, self.by_time, self._by_both, self._vce = by_cluster, by_time, by_both, vce

    @classmethod
    def estimate(cls, regression: Regression, tiles: Tiles, vce: str) -> list[Variance]:
        ways = [Clustered.estimate(replace(regression, sample=way), tiles, vce) for way in _ways(regression.sample)]
        return [
            cls(regression, by_cluster, by_time, by_both, vce)
            for by_cluster, by_time, by_both in zip(*ways, strict=True)
        ]

    @classmethod
    def whitening(cls, sample: Sample) -> Whitening:
        """That of the direction which adds more to the pilot's variance."""
        along_time = Serial.whitening(sample) if _is_series(sample) else Clustered.whitening(_ways(sample)[1])
        basis = pilot_regression(sample).basis
        return max(Clustered.whitening(sample), along_time, key=lambda whitening: whitening.inflation(basis))

    @property
    def name(self) -> str:
        cluster, time = _columns(self.sample)
        return f"two-way cluster-robust (CR{self._vce[-1]}, by {cluster.name} and {time.name})"

    @property
    def assumption(self) -> str:
        cluster, time = (f"{column.name} ({len(column.units.values):,} values)" for column in _columns(self.sample))
        return f"Rows with the same {cluster} or the same {time} may be related."

    @cached_property
    def series(self) -> Serial | None:
        """The same estimator's variance with the periods' means as a time series, where they can be one."""
        if not _is_series(self.sample):
            return None
        widest = self.regression.widest if self.form is self.regression.corrected else self.form
        regression = replace(self.regression, plain=self.form, widest=widest, corrected=self.form)
        (found,) = Serial.estimate(regression, Tiles(self.sample.x, self.form.regressors), self._vce)
        return found if isinstance(found, Serial) else None

    def scores(self) -> list[Scores]:
        cluster, time = _columns(self.sample)
        first_rows = np.unique(np.asarray(self._by_both.sample.clusters), return_index=True)[1]
        labels = cluster.values[first_rows] + 1j * time.values[first_rows]  # a pair's label, the same in every group
        (by_time,), (by_both,) = self.by_time.scores(), self._by_both.scores()
        kept = slice(None if len(time.units.values) > 1 else 0)  # in a single period these two terms cancel
        along_time = by_time._replace(units=time.units.values[kept])
        return [*self.by_cluster.scores(), along_time, by_both._replace(units=labels[kept], sign=-1)]

    @property
    def thinned(self) -> Thinned:
        return self.by_cluster.thinned

    def reliability(self, terms: sparse.csr_array) -> Reliability:
        """Satterthwaite's rule over the two directions, each by its share of the modelled variance."""
        cluster, time, both = (way.reliability(terms) for way in (self.by_cluster, self.by_time, self._by_both))
        assert cluster.prior is not None and time.prior is not None and both.prior is not None
        prior = np.maximum(cluster.prior + time.prior - both.prior, np.maximum(cluster.prior, time.prior))
        lingering, series_inverse = np.zeros((2, len(prior)))
        if self.series:
            series = self.series.reliability(terms)
            lingering = np.maximum(series.prior + series.unseen - time.prior - time.unseen, 0)  # type: ignore[operator]
            series_inverse += series.prior_doubt / (1 + 6 * series.prior_doubt)  # as for slow noise
        of_cluster, of_time = np.square([cluster.prior, time.prior + lingering] / np.maximum(prior + lingering, 1e-200))
        return Reliability(
            np.minimum(of_cluster * cluster.inverse_freedom + of_time * time.inverse_freedom, 1),
            prior,
            cluster.unseen + lingering,
            of_cluster * cluster.prior_doubt + of_time * np.maximum(time.prior_doubt, series_inverse),
        )

    def sigma_for(self, functions: Functions, tiles: Tiles) -> Floats:
        cluster, time, both = (
            way.sigma_for(functions, tiles) for way in (self.by_cluster, self.by_time, self._by_both)
        )
        return cluster + time - both


def _columns(sample: Sample) -> tuple[Column, Column]:
    assert sample.design.cluster and sample.design.time
    return sample.design.cluster, sample.design.time


def _ways(sample: Sample) -> list[Sample]:
    """The sample clustered by each column alone, and by their pairs. A group in one period has only its clusters."""

    def make() -> list[Sample]:
        cluster, time = _columns(sample)
        pairs = Column(cluster.axis, cluster.units.codes * len(time.units.values) + time.units.codes)
        time = time if len(time.units.values) > 1 else pairs
        return [
            replace(sample, design=replace(sample.design, cluster=way, time=None)) for way in (cluster, time, pairs)
        ]

    return sample.cached("ways of clustering", make)


def _is_series(sample: Sample) -> bool:
    """Whether the periods have an order, are enough, and mostly hold several clusters."""
    time, pairs = _columns(sample)[1], _ways(sample)[2].design.cluster
    assert pairs
    return time.levels is None and MIN_PERIODS <= len(time.units.values) <= len(pairs.units.values) / 2
