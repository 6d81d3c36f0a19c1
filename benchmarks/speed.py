"""The engine's time and memory, with binsreg timed in the same run."""

import contextlib
import io
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from binsreg import binsreg

import lsviz
from lsviz.data.simulated import Simulation

ROUNDS = 7
Work = Callable[[], object]


def sample(process: str, n: int) -> tuple[np.ndarray, np.ndarray]:
    table = Simulation(process, n).draw()
    return table.drop(columns="y").to_numpy().squeeze().copy(), table.y.to_numpy().copy()


def fit_with_band(x: np.ndarray, y: np.ndarray, **options: object) -> None:
    lsviz.fit(x, y, **options).predict()


def peer(x: np.ndarray, y: np.ndarray) -> None:
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        binsreg(y, x, nbins=21, binspos="es", line=(1, 1), cb=(2, 2), nsims=2000, simsgrid=20, noplot=True)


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


def several_covariates() -> None:
    print("| n = 10,000, automatic knots and band | seconds |\n|---|---|")
    for process in ("model4", "model5", "model6", "model7"):
        x, y = sample(process, 10_000)
        work = partial(fit_with_band, x, y)
        print(f"| {process}, d = {x.shape[1]} | {median_seconds({process: work}, 3)[process]:.2f} |")


if __name__ == "__main__":
    one_covariate()
    several_covariates()
