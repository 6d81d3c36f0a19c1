"""A quantile of y given x (Koenker and Bassett, 1978).

With f the density of y at the quantile and psi each row's score, the fit is also the regression of fitted + psi / f
with weights f. That regression's sandwich is tau (1 - tau) A P'P A, with A = (P' diag(f) P)^-1 (Koenker, 2005, 3.2.3).
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse, special

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Basis
from lsviz.engine.bases.partition import quantile_knots
from lsviz.engine.estimation.losses.interior_point import Columns, Solution, solve_quantile
from lsviz.engine.estimation.losses.working import Working, reweighted
from lsviz.engine.estimation.regression import regress
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.sums.cross import design_matrix
from lsviz.errors import InputError

LEAST_BEYOND = 5  # rows that must be expected beyond the quantile
_MOST_LEVELS = 2000  # of a factor among the controls
_ON_FIT = 1e-6  # of a typical residual
_RUN, _MOST_RUNS = 60, 30  # rows that give the residuals' size, and the most such runs
_TAIL_RUN, _MOST_TAIL_RUNS = 40, 8  # likewise for rows beyond the quantile, which give the density's shape


def quantile_fit(sample: Sample, basis: Basis, tau: float) -> Working:
    fitted, score = quantile_solution(sample, basis, tau)
    residuals, typical = sample.y - fitted, _typical(sample.y)
    on_fit = np.abs(residuals) <= _ON_FIT * typical
    sparsity = _sparsity(sample.x[0], residuals, on_fit, basis.size, tau, _ON_FIT * typical)
    weights = 1 / sparsity if sample.weights is None else sample.weights / sparsity
    working = reweighted(sample, fitted + score * sparsity, weights, sample.centre, sample.scale)
    regression = regress(working, basis)[0]
    cautions = _cautions(sample, on_fit, regression.rank(regression.plain), tau)
    return Working(regression, fitted, tau * (1 - tau) * sparsity**2, exact=True, cautions=tuple(cautions))


def quantile_solution(sample: Sample, basis: Basis, tau: float) -> Solution:
    """The fit at each row, in standardised y, with the controls' effect."""
    if (beyond := sample.n * min(tau, 1 - tau)) < LEAST_BEYOND * (1 - 1e-9):
        raise InputError(
            f"The {tau:g} quantile is too extreme for {sample.n:,} rows: about {beyond:.2g} lie beyond it, and a fit "
            f"needs {LEAST_BEYOND}. Use a quantile nearer the middle, or more rows."
        )
    thin, dense = design_matrix(basis, sample.x), np.zeros((0, sample.n))
    if sample.controls and (controls := regress(sample, basis)[0].controls):
        dense = controls.values
        if factor := controls.factor:
            if factor.rank >= _MOST_LEVELS:
                raise InputError(
                    f"A quantile takes at most {_MOST_LEVELS:,} fixed effects, and {factor.column.name} has "
                    f"{factor.rank + 1:,}. Leave it out, or fit the mean."
                )
            dummies = sparse.csr_array((np.ones(sample.n), (np.arange(sample.n), factor.codes)))
            thin = sparse.hstack([thin, dummies[:, 1:]], "csr")
    weights = np.ones(sample.n) if sample.weights is None else sample.weights
    middle, typical = np.median(sample.y), _typical(sample.y)
    fitted, score = solve_quantile(Columns(thin, dense, weights), (sample.y - middle) / typical, weights, tau)
    return Solution(middle + typical * fitted, score)


def check_loss(residuals: Floats, tau: float) -> Floats:
    return residuals * (tau - (residuals < 0))


def _typical(y: Floats) -> float:
    """A scale that one wild row can't set."""
    distances = np.abs(y - np.median(y))
    return float(np.median(distances[distances > 0])) if distances.any() else 1.0


def _sparsity(x: Floats, residuals: Floats, on_fit: np.ndarray, functions: int, tau: float, least: float) -> Floats:
    """1 / f at each row: the residuals' smooth size, times a difference quotient of them once they are divided by it.

    The rows that the fit must pass through are left out. Any more on it are ties, and count.
    """
    used = np.ones(len(x), dtype=bool)
    tied = np.flatnonzero(on_fit)
    used[tied[np.linspace(0, len(tied) - 1, min(functions, len(tied))).astype(int)]] = False
    if np.count_nonzero(~on_fit) < 2 or np.count_nonzero(used) < 2:
        return np.full(len(x), least)
    low, median, high = quantile_knots(3, x)
    z = np.arcsinh((x - median) / (high - low or x[-1] - x[0]))  # nearly log x in a long tail
    size = _smooth_size(z, residuals, ~on_fit)
    runs = int(np.clip(np.count_nonzero(used) * min(tau, 1 - tau) // _TAIL_RUN, 1, _MOST_TAIL_RUNS))
    places, parts = (np.array_split(column[used], runs) for column in (z, residuals / size))
    overall = _quotient(np.concatenate(parts), tau)
    logs = np.log([max(_quotient(part, tau), overall / 10) for part in parts])
    return np.maximum(size * np.exp(np.interp(z, list(map(np.mean, places)), logs)), least)


def _smooth_size(z: Floats, residuals: Floats, used: np.ndarray) -> Floats:
    """The mean absolute residual along z, as a log-linear trend times the means of runs of rows about it."""
    sizes, places = np.abs(residuals[used]), z[used]
    logs = np.log(sizes + np.median(sizes) / 2)
    centred = places - places.mean()
    trend = np.exp(z * (centred @ logs) / (centred @ centred + 1))
    sizes = sizes / trend[used]
    runs = int(np.clip(len(sizes) // _RUN, 1, _MOST_RUNS))
    means = np.log([np.minimum(run, 10 * np.median(run)).mean() for run in np.array_split(sizes, runs)])
    means = np.convolve(np.pad(means, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    return trend * np.exp(np.interp(z, list(map(np.mean, np.array_split(places, runs))), means))


def _quotient(values: Floats, tau: float) -> float:
    """The quantile function's slope at tau, at Hall and Sheather's (1988) bandwidth, or wider if that meets a tie."""
    normal = special.ndtri(tau)
    density = np.exp(-(normal**2) / 2) / np.sqrt(2 * np.pi)
    width = (1.96**2 * 1.5 * density**2 / (2 * normal**2 + 1) / len(values)) ** (1 / 3)
    while True:
        levels = np.clip([tau - width, tau + width], 0.5 / len(values), 1 - 0.5 / len(values))
        low, high = np.quantile(values, levels)
        if high - low > 1e-4 or width > 1:
            return float(max(high - low, 1e-4) / max(levels[1] - levels[0], 1 / len(values)))
        width *= 2


def _cautions(sample: Sample, on_fit: np.ndarray, rank: int, tau: float) -> Iterator[str]:
    """Ties matter once they hold more rows than the quantile's own uncertainty spans."""
    tail = sample.n * min(tau, 1 - tau)
    if np.count_nonzero(on_fit) - rank > np.sqrt(tail) or len(np.unique(sample.y)) <= min(15, sample.n // 5):
        yield (
            f"{sample.y_name} has heavy ties at this quantile, which then moves in steps. The band assumes that it "
            "moves smoothly, and can miss. Fit the mean, or the share of rows above a value."
        )
    if tail < 2 * rank:
        yield (
            f"Only about {tail:.0f} rows lie beyond the {tau:g} quantile, for {rank} coefficients, so the curve "
            "follows the outermost rows and the band can miss. Use fewer knots, or a quantile nearer the middle."
        )
