"""How often the default band covers the whole curve under each study design, with binsreg's beside it.

python -m benchmarks.designs [--design NAME ...] [--samples 1000] [--peer 200]
"""

import argparse
import contextlib
import io
import time
import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal, special
from threadpoolctl import threadpool_limits

import lsviz
from lsviz.data.simulated import Simulation

Random = np.random.Generator
Curve = Callable[[np.ndarray], np.ndarray]


@dataclass
class Study:
    """One sample: ``arguments`` of ``fit`` beyond x and y, and the ``truth`` that its band should hold."""

    x: Any
    y: np.ndarray
    truth: Curve
    arguments: dict[str, Any] = field(default_factory=dict)
    group: np.ndarray | None = None


def mean(model: int, deriv: int = 0) -> Curve:
    return lambda x: Simulation(f"model{model}").mean(x[None], (deriv,))


def shared(rng: Random, cluster: np.ndarray, share: float) -> np.ndarray:
    """Standard normal, with this share of its variance between the clusters."""
    between = rng.standard_normal(cluster.max() + 1)[cluster]
    return np.sqrt(share) * between + np.sqrt(1 - share) * rng.standard_normal(len(cluster))


def clustered(clusters: int, rows: int | None, b: float, rho: float, model: int, rng: Random, deriv: int = 0) -> Study:
    """Without ``rows``, the clusters' sizes are lognormal."""
    cluster = np.repeat(np.arange(clusters), rows or np.ceil(rng.lognormal(2.6, 0.9, clusters)).astype(int))
    x = special.ndtr(shared(rng, cluster, b))
    return Study(
        x, mean(model)(x) + shared(rng, cluster, rho), mean(model, deriv), {"cluster": cluster, "deriv": deriv}
    )


def arma(rng: Random, n: int, ar: tuple[float, ...], ma: tuple[float, ...] = ()) -> np.ndarray:
    """With unit variance."""
    recursion = partial(signal.lfilter, [1, *ma], [1, *np.negative(ar)])
    return recursion(rng.standard_normal(n + 300))[300:] / np.linalg.norm(recursion(signal.unit_impulse(1000)))


def serial(
    ar: tuple[float, ...], model: int, rng: Random, n: int = 500, ma: tuple[float, ...] = (), growing: bool = False
) -> Study:
    x = np.linspace(0, 1, n)
    return Study(
        x, mean(model)(x) + (0.2 + 0.6 * x if growing else 0.5) * arma(rng, n, ar, ma), mean(model), {"time": x}
    )


def random_slopes(rng: Random) -> Study:
    study = clustered(50, 20, 0.3, 0.2, 1, rng)
    study.y += 2 * rng.standard_normal(50)[study.arguments["cluster"]] * (study.x - 0.5)
    return study


def survey(rng: Random) -> Study:
    """Rows with high y are likelier to be drawn, so the unweighted curve is too high."""
    x, noise = rng.random(2500), rng.standard_normal(2500)
    chance = 0.1 + 0.6 * special.ndtr(noise + x - 0.5)
    drawn = rng.random(2500) < chance
    return Study(x[drawn], (mean(1)(x) + noise)[drawn], mean(1), {"sample_weight": 1 / chance[drawn]})


def confounded(rng: Random) -> Study:
    x = rng.random(1000)
    z = np.sin(5 * x) + 0.5 * rng.standard_normal(1000)
    y = mean(1)(x) + 1.5 * z + rng.standard_normal(1000)
    return Study(x, y, lambda at: mean(1)(at) + 1.5 * z.mean(), {"controls": z})


def fixed_effects(rng: Random, with_clusters: bool = True) -> Study:
    """A panel of 200 units and 5 years, whose effects go with x."""
    unit, effects = np.repeat(np.arange(200), 5), rng.standard_normal(200)
    x = special.ndtr(np.sqrt(0.5) * (effects[unit] + rng.standard_normal(1000)))
    y = mean(1)(x) + effects[unit] + rng.standard_normal(1000)
    arguments = {"controls": pd.Categorical(unit), "cluster": unit if with_clusters else None}
    return Study(x, y, lambda at: mean(1)(at) + effects.mean(), arguments)


def shared_clusters(rng: Random) -> Study:
    study = clustered(50, 30, 0.5, 0.4, 1, rng)
    group = rng.integers(2, size=1500)
    return Study(study.x, study.y + group * study.x, lambda at: at, study.arguments, group)


def dates_with_gaps(rng: Random) -> Study:
    """Working days, less a tenth of them and one stretch of three weeks."""
    days = pd.date_range("2020-01-01", periods=800)
    kept = (days.day_of_week < 5) & (rng.random(800) > 0.1) & (np.abs(np.arange(800) - 300) > 10)
    x = np.linspace(0, 1, 800)
    return Study(x[kept], (mean(1)(x) + 0.5 * arma(rng, 800, (0.7,)))[kept], mean(1), {"time": days[kept]})


def other_covariate(rng: Random) -> Study:
    x = special.ndtr(arma(rng, 500, (0.8,)))
    return Study(x, mean(1)(x) + 0.5 * arma(rng, 500, (0.7,)), mean(1), {"time": np.arange(500)})


def tied_times(rng: Random) -> Study:
    """Ten rows at each of 80 times, which share a persistent shock and part of x."""
    when = np.repeat(np.arange(80), 10)
    x = special.ndtr(np.sqrt(0.5) * (arma(rng, 80, (0.7,))[when] + rng.standard_normal(800)))
    y = mean(1)(x) + 0.5 * arma(rng, 80, (0.6,))[when] + 0.7 * rng.standard_normal(800)
    return Study(x, y, mean(1), {"time": when})


def flat(at: np.ndarray) -> np.ndarray:
    return np.zeros(len(at))


def hidden(persistence: float, n: int, truth: Curve, rng: Random, share: float = 0.5) -> Study:
    """A slow AR(1) under white noise."""
    x, slow = np.linspace(0, 1, n), drifting(rng, np.arange(n), -1 / np.log(persistence))
    noise = np.sqrt(share) * slow + np.sqrt(1 - share) * rng.standard_normal(n)
    return Study(x, truth(x) + 0.5 * noise, truth, {"time": x})


def drifting(rng: Random, times: np.ndarray, reach: float) -> np.ndarray:
    """With unit variance, and a correlation of exp(-distance / reach)."""
    values = rng.standard_normal(len(times))
    for t, kept in enumerate(np.exp(-np.diff(times) / reach), 1):
        values[t] = kept * values[t - 1] + np.sqrt(1 - kept**2) * values[t]
    return values


def bursts(reach: float, rng: Random) -> Study:
    """60 bursts of 8 readings a minute apart, on average a day apart. Half of the noise drifts over ``reach`` days."""
    times = np.sort(60 * rng.random(60)[:, None] + np.arange(8) / 1440, axis=None)
    noise = drifting(rng, times, reach) + rng.standard_normal(480)
    return Study(times, 0.35 * noise, flat, {"time": times})


def panel(effects: float, shocks: float, memory: float, by_year: bool, given: str, rng: Random) -> Study:
    """30 firms by 30 years, with firm effects and year shocks of these sizes. x is the year, or stays with the firm."""
    firm, year = np.divmod(np.arange(900), 30)
    x = year / 29 if by_year else special.ndtr(shared(rng, firm, 0.9))
    noise = effects * rng.standard_normal(30)[firm] + shocks * arma(rng, 30, (memory,))[year] + rng.standard_normal(900)
    columns = {"cluster": firm, "time": year}
    return Study(x, mean(1)(x) + 0.5 * noise, mean(1), {role: columns[role] for role in given.split()})


DESIGNS: dict[str, Callable[[Random], Study]] = {
    "schools": partial(clustered, 50, 20, 0.9, 0.3, 1),
    "x-within": partial(clustered, 100, 10, 0, 0.5, 1),
    "uneven": partial(clustered, 50, None, 0.5, 0.3, 2),
    "few": partial(clustered, 15, 60, 0.5, 0.3, 1),
    "x-between": partial(clustered, 200, 5, 1, 0.5, 2),
    "clustered-bump": partial(clustered, 100, 10, 0.7, 0.3, 3),
    "random-slopes": random_slopes,
    "clustered-slope": partial(clustered, 100, 10, 0.5, 0.3, 1, deriv=1),
    "shared-clusters": shared_clusters,
    "fixed-effects": fixed_effects,
    "fixed-effects-alone": partial(fixed_effects, with_clusters=False),
    "survey": survey,
    "confounded": confounded,
    "ar1": partial(serial, (0.5,), 1),
    "ar1-strong": partial(serial, (0.8,), 1),
    "ar1-short": partial(serial, (0.5,), 1, n=150),
    "ar2": partial(serial, (0.9, -0.3), 2),
    "arma": partial(serial, (0.8,), 1, ma=(-0.4,)),
    "ar1-growing": partial(serial, (0.5,), 2, growing=True),
    "independent": partial(serial, (), 1),
    "serial-bump": partial(serial, (0.5,), 3, n=1000),
    "dates-with-gaps": dates_with_gaps,
    "other-covariate": other_covariate,
    "tied-times": tied_times,
    "panel-time-only": partial(panel, 1, 0, 0, False, "time"),
    "year-shocks": partial(panel, 0, 1, 0, True, "time"),
    "two-way": partial(panel, 1, 1, 0, True, "cluster time"),
    "two-way-lingering": partial(panel, 1, 1, 0.6, True, "cluster time"),
    "two-way-other-x": partial(panel, 1, 1, 0.6, False, "cluster time"),
    "two-way-needless": partial(panel, 0, 0, 0, True, "cluster time"),
    "hidden-0.9": partial(hidden, 0.9, 500, flat),
    "hidden-0.95": partial(hidden, 0.95, 1000, flat),
    "hidden-wavy": partial(hidden, 0.9, 500, mean(2)),
    "hidden-faint": partial(hidden, 0.97, 2000, mean(1), share=0.1),
    "hidden-long": partial(hidden, 0.99, 20_000, mean(1), share=0.2),
    "bursts": partial(bursts, 0.05),
    "bursts-drifting": partial(bursts, 2),
}


def judged(study: Study, x: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[bool, float]:
    """Whether the band holds the truth wherever it is drawn, and its mean width."""
    truth, drawn = study.truth(x), np.isfinite(lower)
    return bool(drawn.any() and ((lower <= truth) & (truth <= upper))[drawn].all()), float(np.nanmean(upper - lower))


def ours(study: Study, seed: int) -> tuple[bool, float, float]:
    result: lsviz.FitResult | lsviz.ContrastResult
    if study.group is None:
        result = lsviz.fit(study.x, study.y, seed=seed, **study.arguments)
        n_knots = float(np.mean(result.n_knots))
    else:
        result = lsviz.contrast(study.x, study.y, study.group, [-1, 1], seed=seed, **study.arguments)
        n_knots = float(np.mean(list(result.n_knots.values())))
    table = result.predict()
    return *judged(
        study, *(table.iloc[:, 0].to_numpy(), table.band_lower.to_numpy(), table.band_upper.to_numpy())
    ), n_knots


def peer(study: Study, seed: int) -> tuple[bool, float]:
    """binsreg's band around a linear spline, with its own choice of bins and the same clusters."""
    from binsreg import binsreg

    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        found = binsreg(
            study.y, study.x, dots=(1, 1), cb=(2, 2), cluster=study.arguments["cluster"], simsseed=seed, noplot=True
        )
    band = found.data_plot[0].cb
    return (False, np.nan) if band is None else judged(study, *band[["x", "cb_l", "cb_r"]].to_numpy(float).T)


def row(name: str, samples: int, peer_samples: int, seed: int) -> str:
    own, others = [], []
    for number in range(samples):
        rng = np.random.default_rng([seed, zlib.crc32(name.encode()), number])
        study, band_seed = DESIGNS[name](rng), int(rng.integers(2**31))
        own.append(ours(study, band_seed))
        comparable = study.group is None and study.arguments.get("deriv") == 0 and "cluster" in study.arguments
        if comparable and number < peer_samples:
            others.append(peer(study, band_seed))
    covered, widths, n_knots = np.array(own).T
    drawn = np.array([found for found in others if np.isfinite(found[1])])
    beside = "no band | " if others else " | "
    if len(drawn):
        beside = f"{100 * drawn[:, 0].mean():.0f} | {np.median(drawn[:, 1]):.2f}"
    return f"| `{name}` | {100 * covered.mean():.1f} | {np.median(widths):.2f} | {np.median(n_knots):g} | {beside} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--design", nargs="+", choices=DESIGNS, default=list(DESIGNS), metavar="NAME")
    parser.add_argument("--samples", type=int, default=1000, help="for each design")
    parser.add_argument("--peer", type=int, default=200, help="how many of them binsreg fits too")
    parser.add_argument("--seed", type=int, default=0)
    arguments, start = parser.parse_args(), time.process_time()
    print("| design | coverage, % | width | knots | binsreg, % | its width |\n|---|--:|--:|--:|--:|--:|")
    with threadpool_limits(1):
        for name in arguments.design:
            print(row(name, arguments.samples, arguments.peer, arguments.seed), flush=True)
    print(f"\n{(time.process_time() - start) / 60:.1f} CPU-minutes.")


if __name__ == "__main__":
    main()
