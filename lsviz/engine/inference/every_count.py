"""A band that holds for several numbers of knots together, so that one of them may be picked by eye.

The fits share their rows, so one draw drives them all, and the supremum runs over the counts as well as over x.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.model import Model, fit_model, shortfall
from lsviz.engine.estimation.problem import MAX_FUNCTIONS, Problem
from lsviz.engine.estimation.variance.joint import joint_variance
from lsviz.engine.inference.band import Curve, Suprema, largest
from lsviz.engine.inference.draws import coefficient_draws
from lsviz.engine.progress import tracked
from lsviz.errors import InputError


class EveryCount(Curve):
    """One model's curve, with the critical value of all the counts in the option ``any_count``, and its own."""

    def simulate(self) -> Suprema:
        (model,) = self.models
        problem = model.problem
        partitions = {_key(p): p for p in map(problem.partition, _counts(problem))}
        others = [p for p in partitions.values() if not shortfall(problem, problem.widest_basis(p))]

        def together() -> Suprema:
            models = [_like(model, p) for p in tracked("Fitting each number of knots", others)]
            return _together(models if _key(model.partition) in partitions else [*models, model])

        if _key(model.partition) not in partitions:
            return together()
        options = replace(problem.options, n_knots=None, knots=None, resolution=None, penalty=None, level=0.95)
        reference = None if model.reference is None else model.reference.tobytes()
        return problem.sample.cached(("every count", options, problem.order, reference), together)


def require_room(problem: Problem) -> None:
    sizes = [problem.functions([k] * problem.sample.d) for k in _counts(problem)]
    if 2 * sum(sizes) > MAX_FUNCTIONS:
        raise InputError(
            f"any_count takes about {2 * sum(sizes):,} basis functions in all, and the limit is {MAX_FUNCTIONS:,}. "
            "Give fewer or smaller counts."
        )


def _counts(problem: Problem) -> list[int]:
    return sorted({problem.allowed(k) for k in problem.options.any_count or ()})


def _key(partition: Partition) -> tuple[bytes, ...]:
    return tuple(cuts.edges.tobytes() for cuts in partition.axes)


def _like(model: Model, partition: Partition) -> Model:
    return fit_model(model.problem, partition).relative_to(model.reference)


def _together(models: list[Model]) -> Suprema:
    options, variances = models[0].problem.options, [model.corrected for model in models]
    loadings = sparse.block_diag([Curve([model], [1.0]).loadings for model in models], "csr")
    source = joint_variance(variances) or variances[0]
    blocks = coefficient_draws([source], loadings.shape[1], options, options.draws)
    return Suprema(np.concatenate([largest(loadings, noise) for noise in blocks]), loadings.shape[0])
