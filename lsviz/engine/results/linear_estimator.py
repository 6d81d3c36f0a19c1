"""A least squares fit as what it is, a linear map from the responses to the curve. The Bias page is built on it."""

from dataclasses import dataclass, replace

from scipy import sparse

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Basis
from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.model import Model, fit_model
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.variance import Variance
from lsviz.engine.inputs.options import Options
from lsviz.engine.results.sample_fit import BaseFit


@dataclass(frozen=True, eq=False)
class LinearEstimator:
    """The plain or the corrected estimator of one fit, without any penalty."""

    _model: Model
    _estimator: Variance

    @classmethod
    def of(cls, fit: BaseFit, corrected: bool = False) -> "LinearEstimator":
        return cls(fit.model, fit.model.corrected if corrected else fit.model.plain)

    @classmethod
    def fitted_to(
        cls, fit: BaseFit, response: Floats, options: Options, partition: Partition | None = None
    ) -> "LinearEstimator":
        """The estimator that ``options`` name, on the fit's rows with another response, given in their order."""
        design = replace(fit.sample.design, cluster=None, time=None)  # they change the variance only
        sample = replace(fit.sample.with_response(response), design=design)
        problem = Problem(sample, replace(options, order=fit.order, penalty=None))
        partition = partition or fit.partition
        problem.require_size(partition.n_knots)
        model = fit_model(problem, partition)
        return cls(model, model.corrected)

    @property
    def basis(self) -> Basis:
        """That of the plain fit."""
        return self._model.basis

    def at(self, points: Floats) -> Floats:
        """The estimate at points of shape (d, n). NaN where the fit says nothing."""
        return self._model.evaluate(self._estimator, points).value

    def linear_map(self, points: Floats) -> tuple[Floats, sparse.csr_array]:
        """gamma, shape (points, K), and Pi, shape (n, K), such that the estimate is gamma Pi' y."""
        return self._model.linear_map(self._estimator, points)

    def row_weights(self, point: Floats) -> Floats:
        """w_i = gamma(x)' Pi(x_i) for each of the sample's rows, in its order, so that the estimate is w'y."""
        gamma, regressors = self.linear_map(point[:, None])
        return regressors @ gamma[0]


def partition_of(fit: BaseFit, n_knots: int) -> Partition:
    """So many knots on each axis, placed as the fit places its own."""
    return fit.model.problem.partition(n_knots)
