"""How often ``find_jump`` finds a jump that is there, and one that isn't. Prints Markdown tables.

python -m benchmarks.jump_search [--samples 200] [--seed 1]
"""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks import designs
from benchmarks.coverage import generator
from benchmarks.coverage_designs import DESIGNS
from benchmarks.real_designs import SOURCES, real_design
from lsviz.api.structure import find_jump

Random = np.random.Generator
Drawn = tuple[Any, Any, dict[str, Any]]  # x, y and the study design


def _simulated(name: str, rng: Random) -> Drawn:
    return *DESIGNS[name].draw(rng), {}


def _real(name: str, rng: Random) -> Drawn:
    return real_design(name).x, real_design(name).draw(rng), {}


def _studied(name: str, rng: Random) -> Drawn:
    study = designs.DESIGNS[name](rng)
    return study.x, study.y, {key: value for key, value in study.arguments.items() if key != "deriv"}


SMOOTH = {  # the coverage benchmarks' designs in one covariate
    "simulated": (_simulated, [name for name, design in DESIGNS.items() if design.d == 1 and not design.options]),
    "from real data": (_real, list(SOURCES)),
    "with a study design": (_studied, sorted(designs.DESIGNS.keys() - {"clustered-slope", "shared-clusters"})),
}


def jumping(name: str, n: int, size: float, rng: Random) -> tuple[float, float | None]:
    """A jump of ``size`` standard deviations somewhere in the middle 70% of x, and where it is found."""
    x, noise = rng.random(n), rng.standard_normal(n)
    design: dict[str, Any] = {}
    if name == "clusters":
        design = {"cluster": np.arange(n) // 10}
        noise = designs.shared(rng, design["cluster"], 0.3)
    elif name == "series":
        x, noise = np.linspace(0, 1, n), designs.arma(rng, n, (0.5,))
        design = {"time": x}
    at, mean = rng.uniform(0.15, 0.85), designs.mean(int(name[-1]) if name.startswith("model") else 1)
    return at, find_jump(x, mean(x) + rng.choice([-size, size]) * (x >= at) + noise, **design)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()

    def generators(name: str) -> Iterator[Random]:
        return (generator(name, arguments.seed, number) for number in range(arguments.samples))

    settings = [(500, 2), (1000, 2), (1000, 1), (10_000, 0.5)]
    print(
        f"| found within 0.02, % | {' | '.join(f'n = {n:,}, {size} sd' for n, size in settings)} |\n|---{'|--:' * 4}|"
    )
    for name in ("model1", "model2", "model3", "clusters", "series"):
        pairs = ([jumping(name, *setting, rng) for rng in generators(name)] for setting in settings)
        hits = [np.mean([found is not None and abs(found - at) < 0.02 for at, found in each]) for each in pairs]
        print(f"| {name} | {' | '.join(f'{100 * hit:.0f}' for hit in hits)} |", flush=True)
    print("\n| smooth designs | number | false alarms, % | the most |\n|---|--:|--:|---|")
    for kind, (draw, names) in SMOOTH.items():
        rates = {}
        for name in names:
            samples = (draw(name, rng) for rng in generators(name))
            rates[name] = 100 * float(np.mean([find_jump(x, y, **design) is not None for x, y, design in samples]))
        worst = ", ".join(f"{name} {rates[name]:.1f}" for name in sorted(rates, key=rates.__getitem__)[:-4:-1])
        print(f"| {kind} | {len(rates)} | {np.mean(list(rates.values())):.1f} | {worst} |")


if __name__ == "__main__":
    main()
