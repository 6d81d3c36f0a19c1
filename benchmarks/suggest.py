"""The true IMSE of suggested knots against the best even partition's, on the sharp bump at n = 1,000."""

import argparse

import numpy as np
from joblib import Parallel, delayed

from lsviz.data.simulated import Simulation
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.selection.imse import pilot_scorer, true_scorer
from lsviz.engine.selection.knot_search import suggest_partition


def one_sample(seed: int, counts: list[int]) -> list[float]:
    """The best even partition's true IMSE and count, then the suggestion's true IMSE at each count and at that one."""
    simulation = Simulation("model3", seed=seed)
    table = simulation.draw()
    problem = Problem(make_sample(table.x, table.y), Options(placement="even"))
    truth, pilot = true_scorer(problem, simulation.mean, simulation.sd), pilot_scorer(problem)
    even = truth.curve(range(31))
    best = int(even.imse.idxmin())
    return [even.imse[best], best, *(truth.score(suggest_partition(pilot, [k])).imse for k in (*counts, best))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--counts", type=int, nargs="+", default=[3, 4, 5, 6])
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.samples)
    results = Parallel(n_jobs=-1)(delayed(one_sample)(seed, arguments.counts) for seed in seeds)
    best, count, *suggested = np.array(results).T
    print(f"Best even partition: {count.mean():.1f} knots and a true IMSE of {best.mean():.4f} on average.\n")
    print("| knots suggested | mean ratio | median ratio |\n|---|---|---|")
    for label, imse in zip([*arguments.counts, "as many as the best even partition"], suggested, strict=True):
        print(f"| {label} | {np.mean(imse / best):.2f} | {np.median(imse / best):.2f} |")


if __name__ == "__main__":
    main()
