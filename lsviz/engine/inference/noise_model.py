"""A smooth model of a fit's noise, which steadies the robust variance where few rows carry it, and gives its skew.

With V the robust variance on nu degrees of freedom, P the variance under the model and nu_0 what that counts for, the
moderated variance is (nu V + nu_0 P) / (nu + nu_0), on nu + nu_0 degrees of freedom (Smyth, 2004).
"""

import numpy as np
from scipy import sparse

from lsviz.engine import adjustment_constants as tuned
from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import quantile_knots
from lsviz.engine.estimation.variance import Variance
from lsviz.engine.estimation.variance.reliability import Reliability, RowNoise, RowSums, row_sums
from lsviz.engine.estimation.variance.thinning import MAX_LEVERAGE, Thinned
from lsviz.engine.inference.small_sample import Part
from lsviz.engine.inference.smoothing import log_linear_trend, nearby_mean
from lsviz.engine.inputs.outcome import CONTINUOUS, Outcome
from lsviz.engine.inputs.sample import Sample


class NoiseModel:
    """For one estimator, with this kind of response. All is in standardised y."""

    def __init__(self, variance: Variance, outcome: Outcome) -> None:
        self._variance, self._outcome = variance, outcome
        self._rows = _row_noise(variance.sample, variance.thinned, outcome)

    def part(self, terms: sparse.csr_array, robust: Floats) -> Part:
        """For these combinations of the coefficients, which have this robust variance."""
        variance, thinned = self._variance, self._variance.thinned
        sums = row_sums(variance.form, variance.sample, thinned, terms, self._rows)
        inverse, prior, unseen, doubt = self._reliability(terms, sums)
        moderated, skew_factor = robust, np.ones_like(robust)
        if prior is not None:
            inverse = np.minimum(inverse, 0.5)
            own_share = 1 / (1 + tuned.PRIOR_FREEDOM * inverse)
            moderated = own_share * robust + (1 - own_share) * prior
            # The model is made from the same residuals, so it can't add more freedom than they have in all.
            residual_freedom = max(float(thinned.stands_for @ (1 - np.clip(thinned.leverage, 0, 1))), 2.0)
            inverse = np.maximum(inverse * own_share, np.minimum(1 / residual_freedom, inverse)) + doubt
            # Rows that move together act as fewer and heavier rows, whose sum is more skewed by as much.
            np.divide(prior, sums.variance, out=skew_factor, where=(prior > sums.variance) & (sums.variance > 0))
            if self._outcome == CONTINUOUS:  # skew misleads through the residuals, which now count for less
                skew_factor *= tuned.UNSEEN_TAIL * np.sqrt(own_share)
        skew, gross = skew_factor * sums.skew, skew_factor * sums.gross_skew
        below, above = (
            np.zeros((2, len(skew))) if self._outcome == CONTINUOUS else ((gross - skew) / 2, (gross + skew) / 2)
        )
        return Part(robust, moderated, unseen, inverse, skew, below, above)

    def _reliability(self, terms: sparse.csr_array, sums: RowSums) -> Reliability:
        sample = self._variance.sample
        if not sample.design.dependence:
            return Reliability(sums.inverse_freedom, sums.variance)
        found = self._variance.reliability(terms)
        if sample.clusters is None or found.prior is None or not self._rows.variance.any():
            return found
        # The clusters' prior takes the noise as even along x.
        even = sums.squares * np.average(self._rows.variance, weights=self._variance.thinned.stands_for)
        return found._replace(
            prior=found.prior * np.divide(sums.variance, even, out=np.ones_like(even), where=even > 0)
        )


def _row_noise(sample: Sample, thinned: Thinned, outcome: Outcome) -> RowNoise:
    """Near a bound the variance is ``dispersion`` times a function of the mean, as in quasi-likelihood.

    The slope of that function, (mean - low) (high - mean) or the distance to a single bound, holds even where the
    residuals are all zero.
    """
    variance, slope = _from_residuals(sample, thinned)
    if outcome == CONTINUOUS or not len(slope):
        return RowNoise(variance, slope)
    y, counts = sample.y[thinned.rows], thinned.stands_for
    low, high = (np.array(outcome.possible) - sample.centre) / sample.scale
    scatter = np.average(thinned.square, weights=counts)
    if np.isfinite(high - low):
        mean = np.clip(y - thinned.residual, low, high)
        short = np.average((y - low) * (high - y), weights=counts)  # of the variance that two values would have
        dispersion = scatter / (scatter + short) if short > 100 * sample.rounding * (high - low) else 1.0
        return RowNoise(np.minimum(variance, (high - low) ** 2 / 4), dispersion * (low + high - 2 * mean))
    side, bound = (1, low) if np.isfinite(low) else (-1, high)
    dispersion = scatter / max(side * (np.average(y, weights=counts) - bound), sample.rounding)
    if outcome.kind == "count":  # Poisson's is 1, and the residuals show any more than that
        dispersion = min(dispersion, 1 / sample.scale)
    return RowNoise(variance, side * np.maximum(side * slope, dispersion))


def _from_residuals(sample: Sample, thinned: Thinned) -> RowNoise:
    """Rows that the fit nearly passes through have no residual to speak of, and play no part."""
    used, squares = (thinned.influence <= MAX_LEVERAGE).astype(float), thinned.square
    if used @ squares <= used.sum() * sample.rounding**2:
        return RowNoise(*np.zeros((2, len(squares))))
    z = np.array([_evened(x, values) for x, values in zip(sample.x[:, thinned.rows], sample.sorted_x, strict=True)])
    faintest = tuned.FAINTEST * np.average(squares, weights=used)
    trend = log_linear_trend(z, np.maximum(squares, faintest), used)
    window = max(tuned.SKEW_WINDOW[0], tuned.SKEW_WINDOW[1] * len(squares))
    scale = np.sqrt(trend * nearby_mean(z, squares / trend, used, window))
    standardised = np.copysign(np.sqrt(squares), thinned.residual) / np.maximum(scale, 100 * sample.rounding)
    variance = trend * nearby_mean(z, squares / trend, used, tuned.NEAR_ROWS)
    if sample.weights is None:
        return RowNoise(variance, _skewness(standardised[used > 0]) * scale)
    # Weights can go with the noise, and it is the heavy rows' noise that reaches the estimate.
    weights, counts = sample.weights[thinned.rows], used * thinned.stands_for
    among_heavy, among_all = ((row @ squares) / (row @ variance) for row in (counts * weights**2, counts))
    heavy = among_heavy / among_all
    weighted = (weights * standardised)[used > 0] / np.sqrt(heavy * np.average(weights**2, weights=used))
    evenness = np.average(weights**2, weights=used) ** 1.5 / np.average(weights**3, weights=used)
    return RowNoise(heavy * variance, _skewness(weighted) * evenness * np.sqrt(heavy) * scale)


def _evened(x: Floats, values: Floats) -> Floats:
    """asinh((x - median) / IQR), which is nearly x among most of the sorted values, and log x in a long tail."""
    low, median, high = quantile_knots(3, values)
    return np.arcsinh((x - median) / (high - low or values[-1] - values[0]))


def _skewness(standardised: Floats) -> float:
    """Shrunk by its own sampling variance, so that one outlier of symmetric noise doesn't pass for skew."""
    cubes = standardised * standardised * standardised
    skewness, variance = cubes.mean(), np.var(cubes - 3 * standardised) / len(cubes)
    return float(skewness - variance / skewness) if skewness**2 > variance else 0.0
