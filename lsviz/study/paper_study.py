"""The paper's Table 1: model 1 at n = 1,000, with linear splines and with wavelets of order 2."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.model import Model, fit_model
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inference.band import Curve
from lsviz.engine.inputs.options import Options
from lsviz.engine.selection.rot_dpi import direct_plug_in, rule_of_thumb
from lsviz.engine.words import count
from lsviz.study.published import BEST_KNOTS, COMPARED, PUBLISHED, RULES
from lsviz.study.replication import replicate

SETTINGS = Options(order=2, placement="even", vce="hc2", normal_reference=False, small_sample=False, draws=1000)
PAPER_SAMPLES = 5000
POINT = 0.5
_GRID = 100  # inner points


@dataclass(frozen=True)
class Table1Study:
    seed: int = 0

    @property
    def simulation(self) -> Simulation:
        return Simulation("model1", 1000, seed=self.seed)

    def record(self, number: int) -> Floats:
        """A row for each of the table's: size, error at the point, covered, length, all covered, width."""
        sample, seed = replicate(self.simulation, number)
        rows: dict[tuple[str, int, str], tuple[float, ...]] = {}
        for basis in BEST_KNOTS:
            problem = Problem(sample, replace(SETTINGS, basis=basis, seed=seed))
            counts = _counts(problem)
            scores = {k: self._scores(problem, k) for k in set(counts)}  # the rules often agree
            for rule, k in zip(RULES, counts, strict=True):
                size = k.bit_length() if problem.dyadic else k
                rows |= {(basis, j, rule): (size, *score) for j, score in enumerate(scores[k])}
        return np.array([rows[key] for key in PUBLISHED])

    def _scores(self, problem: Problem, n_knots: int) -> list[tuple[float, ...]]:
        """One for each j. The plain estimator comes free with a corrected one."""
        corrections = problem.kind.corrections[1:]
        partition = problem.partition(n_knots)
        models = [fit_model(problem.with_options(correction=correction), partition) for correction in corrections]
        low, high = problem.ends[0]
        points = np.append(np.linspace(low, high, _GRID + 2)[1:-1], POINT)[None]
        truth = self.simulation.mean(points)
        return [_score(model, points, truth) for model in [replace(models[0], corrected=models[0].plain), *models]]


def _counts(problem: Problem) -> list[int]:
    """The knots for each of ``RULES``. Whatever s the paper prints, its wavelet rows all use 3, the least allowed."""
    if problem.dyadic:
        return [BEST_KNOTS["wavelet"]] * len(RULES)
    start = rule_of_thumb(problem)
    return [BEST_KNOTS["spline"], start, direct_plug_in(problem, start)]


def _score(model: Model, points: Floats, truth: Floats) -> tuple[float, ...]:
    """The last point is for the interval, and the others for the band."""
    value, se, _ = model.evaluate(model.corrected, points)
    error = value - truth
    interval = special.ndtri((1 + SETTINGS.level) / 2) * se[-1]
    band = Curve([model], [1.0], points[:, :-1]).critical_value(SETTINGS.level) * se[:-1]
    return error[-1], abs(error[-1]) <= interval, 2 * interval, all(abs(error[:-1]) <= band), 2 * band.mean()


def tabulate(records: Sequence[Floats]) -> pd.DataFrame:
    """Both panels, each figure beside the paper's. Coverage is in percent; ``size`` is knots, or s for wavelets."""
    stacked = np.array(records)
    size, bias, covered, length, all_covered, width = stacked.mean(axis=0).T
    ours = dict(zip(COMPARED, (size, 100 * covered, length, 100 * all_covered, width), strict=True))
    paper = pd.DataFrame(list(PUBLISHED.values()), columns=[*COMPARED, "rmse"])
    table = pd.DataFrame(list(PUBLISHED), columns=["basis", "j", "rule"])
    for name in COMPARED:
        table[name], table[f"paper_{name}"] = ours[name], paper[name]
    return table.assign(
        abs_bias=np.abs(bias), rmse=np.sqrt((stacked[:, :, 1] ** 2).mean(axis=0)), paper_rmse=paper.rmse
    )


def blank_table() -> pd.DataFrame:
    """The paper's figures, with NaN for ours."""
    return tabulate([np.full((len(PUBLISHED), len(COMPARED) + 1), np.nan)])


def largest_gaps(table: pd.DataFrame) -> dict[str, float]:
    """How far the table is from the paper's: coverage in points, lengths and widths in percent, and spline knots."""
    gap = {name: (table[name] - table[f"paper_{name}"]).abs() for name in COMPARED}
    return {
        "coverage": max(gap["coverage"].max(), gap["band_coverage"].max()),
        "width": 100 * max((gap[name] / table[f"paper_{name}"]).max() for name in ("length", "band_width")),
        "knots": gap["size"][table.basis == "spline"].max(),
    }


def beyond_chance(table: pd.DataFrame, samples: int) -> int:
    """How many coverages are farther from the paper's than chance allows the worst of them all, in 95% of runs.

    Each gets Fisher's exact test against the paper's own samples, at Bonferroni's share of 5%.
    """
    ours, paper = (table[[f"{source}coverage", f"{source}band_coverage"]].to_numpy() / 100 for source in ("", "paper_"))
    held = np.rint(ours * samples)
    counts = (samples + PAPER_SAMPLES, held + np.rint(paper * PAPER_SAMPLES), samples)
    from scipy.stats import hypergeom  # slow to load

    tails = np.minimum(hypergeom.cdf(held, *counts), hypergeom.sf(held - 1, *counts))
    return int(np.sum(2 * tails < 0.05 / tails.size))


def describe_gaps(table: pd.DataFrame, samples: int) -> str:
    gaps, total, beyond = largest_gaps(table), 2 * len(table), beyond_chance(table, samples)
    verdict = f"{beyond} of the {total} coverages differ" if beyond else f"all {total} coverages agree"
    how = "from the paper's by more than chance" if beyond else "with the paper's, as closely as chance allows"
    return (
        f"After {count(samples, 'sample')}, {verdict} {how}. The largest gap is {gaps['coverage']:.1f} points. Every "
        f"length and width is within {gaps['width']:.1f}%, and every mean count of spline knots within "
        f"{gaps['knots']:.2f}."
    )
