"""The variance of an estimator: one file for each way in which the rows can depend on each other."""

from lsviz.engine.estimation.regression import Regression
from lsviz.engine.estimation.variance.base import Variance
from lsviz.engine.estimation.variance.clustered import Clustered
from lsviz.engine.estimation.variance.independent import Independent
from lsviz.engine.estimation.variance.series.serial import Serial
from lsviz.engine.estimation.variance.two_way import TwoWay
from lsviz.engine.estimation.variance.whitening import Whitening
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.sums.tiles import Tiles

__all__ = ["Variance", "Whitening", "variances", "whitening_of"]


def kind_of(sample: Sample) -> type[Variance]:
    if sample.design.cluster:
        return TwoWay if sample.design.time else Clustered
    return Serial if sample.design.time else Independent


def variances(regression: Regression, tiles: Tiles, vce: str) -> list[Variance]:
    """One for each of the regression's ``forms``, of the kind that the sample's design asks for."""
    return kind_of(regression.sample).estimate(regression, tiles, vce)


def whitening_of(sample: Sample) -> Whitening | None:
    return sample.cached("whitening", lambda: kind_of(sample).whitening(sample))
