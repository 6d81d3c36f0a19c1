"""Draws of the noise in an estimator's coefficients, for the uniform band (section 6.2)."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.estimator import Estimator
from lsviz.engine.linalg import covariance_root
from lsviz.engine.sums.tiles import Tiles

_SIGNS = 500_000  # random signs held at a time


class Gaussian:
    """The plug-in method: W G with G ~ N(0, Sigma)."""

    def __init__(self, estimator: Estimator) -> None:
        self._root = estimator.form.solver @ covariance_root(estimator.sigma)

    def __call__(self, count: int, rng: np.random.Generator) -> Floats:
        return self._root @ rng.standard_normal((count, len(self._root))).T


class WildBootstrap:
    """W G with G = Pi'(e * random signs)."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator

    def __call__(self, count: int, rng: np.random.Generator) -> Floats:
        estimator = self._estimator
        form, x = estimator.form, estimator.sample.x
        totals = np.zeros((form.size, count))
        for batch in Tiles(x, form.regressors, every_row=True).passing("Bootstrapping the band"):
            numbers, values = form.regressors_on(batch)
            scores = (values * np.sqrt(estimator.squares(batch) * batch.weight)[:, None]).astype(np.float32)
            for active, score in zip(numbers, scores, strict=True):
                totals[active] += _signed_sums(score, count, rng)
        lent = estimator.lent
        if len(lent.rows):
            signs = rng.choice([-1.0, 1.0], (len(lent.rows), count))
            totals += form.regressors_at(x[:, lent.rows]).T @ (np.sqrt(lent.variance)[:, None] * signs)
        return form.solver @ totals


def _signed_sums(scores: Floats, count: int, rng: np.random.Generator) -> Floats:
    """``count`` sums along each row of ``scores``, with a random sign on each column."""
    total = np.zeros((len(scores), count))
    step = max(1, _SIGNS // count)
    for first in range(0, scores.shape[1], step):
        part = scores[:, first : first + step]
        size = part.shape[1] * count
        bits = np.unpackbits(rng.bit_generator.random_raw(size // 64 + 1).view(np.uint8), count=size)
        total += part @ bits.reshape(-1, count).astype(np.float32)
    return 2 * total - scores.sum(axis=1, keepdims=True, dtype=float)


METHODS: dict[str, type[Gaussian] | type[WildBootstrap]] = {"plugin": Gaussian, "bootstrap": WildBootstrap}
