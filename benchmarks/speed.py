"""The engine's time and memory, with binsreg timed in the same run."""

import contextlib
import io
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from binsreg import binsreg
from scipy import signal

import lsviz
from lsviz.data.simulated import Simulation

ROUNDS = 7
Work = Callable[[], object]


def sample(process: str, n: int) -> tuple[np.ndarray, np.ndarray]:
    table = Simulation(process, n).draw()
    return table.drop(columns="y").to_numpy().squeeze().copy(), table.y.to_numpy().copy()


def fit_with_band(x: np.ndarray, y: np.ndarray, **options: Any) -> None:
    lsviz.fit(x, y, **options).predict()


def peer(x: np.ndarray, y: np.ndarray, **design: np.ndarray) -> None:
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        binsreg(y, x, nbins=21, binspos="es", line=(1, 1), cb=(2, 2), nsims=2000, simsgrid=20, noplot=True, **design)


def seconds(work: Work) -> float:
    time.sleep(0.3)  # let the BLAS threads of the work before go to sleep
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(works: dict[str, Work], rounds: int = ROUNDS) -> dict[str, float]:
    """The works take turns, and each call starts from the raw arrays."""
    times = np.array([[seconds(work) for work in works.values()] for _ in range(rounds)])
    return dict(zip(works, np.median(times, axis=0).tolist(), strict=True))


def peak_bytes(work: Work) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def one_covariate() -> None:
    (x, y), (long_x, long_y) = sample("model1", 10**6), sample("model1", 10**7)
    ours: dict[str, Work] = {
        "20 knots": partial(fit_with_band, x, y, n_knots=20),
        "automatic knots": partial(fit_with_band, x, y),
        "40-point IMSE curve": lambda: lsviz.imse_curve(x, y, range(40)),
    }
    others: dict[str, Work] = {
        "binsreg": lambda: peer(x, y),
        "long": partial(fit_with_band, long_x, long_y, n_knots=20),
    }
    times = median_seconds(ours | others)
    bootstrap: dict[str, Work] = {"20 knots, bootstrap": partial(fit_with_band, x, y, n_knots=20, band="bootstrap")}
    times |= median_seconds(bootstrap, 1)
    print("| n = 10^6 | seconds | times as fast as binsreg | peak memory / bytes of x and y |\n|---|---|---|---|")
    print(f"| binsreg | {times['binsreg']:.3f} | 1 | {peak_bytes(others['binsreg']) / (2 * x.nbytes):.1f} |")
    for name, work in (ours | bootstrap).items():
        memory = peak_bytes(work) / (2 * x.nbytes)
        print(f"| {name} | {times[name]:.3f} | {times['binsreg'] / times[name]:.1f} | {memory:.1f} |")
    print(f"\nn = 10^7 with 20 knots: {times['long']:.2f} s, {times['long'] / times['20 knots']:.1f} times n = 10^6.\n")


def study_design() -> None:
    rng, (x, y) = np.random.default_rng(0), sample("model1", 10**6)
    weights, cluster, z = rng.uniform(0.5, 2, len(x)), rng.integers(5000, size=len(x)), rng.standard_normal((len(x), 5))
    y = y + z.sum(axis=1) + 0.5 * rng.standard_normal(5000)[cluster]
    ours = partial(fit_with_band, x, y, n_knots=20, sample_weight=weights, cluster=cluster, controls=z)
    works: dict[str, Work] = {
        "binsreg": partial(peer, x, y, weights=weights, cluster=cluster, w=z),
        "`hc1`": partial(ours, vce="hc1"),
        "`hc2`": ours,
    }
    times, size = median_seconds(works, 5), sum(column.nbytes for column in (x, y, weights, cluster, z))
    print("| weights, 5,000 clusters, five controls | seconds | times as fast as binsreg | memory |\n|---|--:|--:|--:|")
    for name, work in works.items():
        print(f"| {name} | {times[name]:.2f} | {times['binsreg'] / times[name]:.1f} | {peak_bytes(work) / size:.1f} |")
    print()


def long_series() -> None:
    times = np.linspace(0, 1, 10**6)
    noise = signal.lfilter([1], [1, -0.5], np.random.default_rng(0).standard_normal(len(times)))
    y = Simulation("model1").mean(times[None]) + noise
    print("| an AR(1) series | seconds with `time` | without | ratio | memory |\n|---|--:|--:|--:|--:|")
    for name, n_knots in (("20 knots", 20), ("automatic knots", None)):
        alone = partial(fit_with_band, times, y, n_knots=n_knots)
        serial, independent = median_seconds({"serial": partial(alone, time=times), "independent": alone}, 5).values()
        memory = peak_bytes(partial(alone, time=times)) / (3 * y.nbytes)
        print(f"| {name} | {serial:.2f} | {independent:.2f} | {serial / independent:.1f} | {memory:.1f} |")
    print()


def several_covariates() -> None:
    print("| n = 10,000, automatic knots and band | seconds |\n|---|---|")
    for process in ("model4", "model5", "model6", "model7"):
        x, y = sample(process, 10_000)
        work = partial(fit_with_band, x, y)
        print(f"| {process}, d = {x.shape[1]} | {median_seconds({process: work}, 3)[process]:.2f} |")


if __name__ == "__main__":
    one_covariate()
    study_design()
    long_series()
    several_covariates()
