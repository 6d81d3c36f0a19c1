"""One server under load. Name the parts to run, or none for all: memory, crowd, stop, cost.

Each part starts its own server. Visitors speak Streamlit's protocol directly, and fetch the sliders' frames as a
browser does.
"""

import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from threading import Event
from typing import Any

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

import lsviz
from lsviz.ui.session.cost import of_fit
from tests.browser.driver import serve
from tests.hosting.tab import Tab, seconds_to_rest

MOVES_EACH = 12
CROWDS = [(20, 1, 0), (30, 4, 0), (30, 4, 3)]  # visitors, mean seconds between their moves, and lab runs beside them
EXAMPLES = ("engel", "nile", "penguins")
SLOW_LINKS = [
    ("coverage-lab", "n=1000000&band=bootstrap&draws=1000000"),
    ("", "n=100000&n_knots=4990"),
    ("", "process=model6&n=1000000&order=12&n_knots=0"),
]
PRICED: list[tuple[str, int, dict[str, Any]]] = [
    ("model1", 1_000_000, {}),
    ("model1", 100_000, {"n_knots": 1000}),
    ("model1", 100_000, {"n_knots": 2000}),
    ("model1", 1000, {"draws": 1_000_000}),
    ("model1", 100_000, {"band": "bootstrap", "draws": 20_000}),
    ("model4", 1_000_000, {}),
    ("model4", 100_000, {"n_knots": 30}),
    ("model6", 100_000, {}),
    ("model6", 100_000, {"order": 7, "n_knots": 0}),
]


@contextmanager
def server() -> Iterator[tuple[str, psutil.Process]]:
    """Already warm from one visit."""
    with serve() as (address, process):
        with Tab(address) as tab:
            tab.open("v=2")
        yield address, psutil.Process(process.pid)


def go_ahead(tab: Tab) -> Tab:
    return tab.press("Go ahead").finish() if "Go ahead" in tab.buttons else tab


def memory() -> None:
    """Every view is new, so that the cache fills and turns over."""

    def small_fit(tab: Tab, step: int) -> bool:
        return tab.open(f"v=2&n=200000&sample_seed={step}&n_knots={step % 25}").n_knots == step % 25

    def large_fit(tab: Tab, step: int) -> bool:
        query = f"v=2&n=20000&draws=100&small_sample=false&n_knots={2000 + step}"
        return go_ahead(tab.open(query)).n_knots == 2000 + step

    def upload(tab: Tab, step: int) -> bool:
        table = lsviz.Simulation("model1", 1_000_000 + step, seed=step).draw()
        return f"{len(table):,}" in go_ahead(tab.open("v=2&source=upload").upload("t.parquet", table.to_parquet())).text

    work: dict[str, tuple[int, Callable[[Tab, int], bool]]] = {
        "fits of 200,000 rows": (240, small_fit),
        "fits with 2,000 knots": (8, large_fit),
        "uploads of a million rows": (12, upload),
    }
    print("| server memory, MB | at first | after 1/4 | 1/2 | 3/4 | all | failures |\n|---|---|---|---|---|---|---|")
    for name, (steps, act) in work.items():
        with server() as (address, process), Tab(address) as tab:
            sizes, failures = [process.memory_info().rss], 0
            for step in range(1, steps + 1):
                failures += not (act(tab, step) and tab.shows_a_fit)
                if step % (steps // 4) == 0:
                    sizes.append(process.memory_info().rss)
        print(f"| {steps:,} {name} | {' | '.join(f'{size / 2**20:,.0f}' for size in sizes)} | {failures} |")


def visitor(address: str, pause: float, number: int) -> list[tuple[float, bool]]:
    """Opens an example, then lets go of the knot slider at a new count about every ``pause`` seconds."""
    query, rng = f"v=2&source=example&example={EXAMPLES[number % len(EXAMPLES)]}", np.random.default_rng(number)
    results, done = [], Event()

    def fetch_frames() -> None:
        while not done.is_set() and tab.fetch_frames():
            pass

    time.sleep(pause * rng.uniform(0, 2.5))
    with Tab(address) as tab, ThreadPoolExecutor(1) as background:
        tab.open(query)
        fetching = background.submit(fetch_frames)
        for n_knots in rng.permutation(20)[:MOVES_EACH]:
            time.sleep(pause * rng.uniform(0.5, 1.5))
            start = time.perf_counter()
            tab.open(f"{query}&n_knots={n_knots}")
            results.append((1000 * (time.perf_counter() - start), tab.shows_a_fit and tab.n_knots == n_knots))
        done.set()
        fetching.result()
    return results


def lab(address: str, number: int, done: Event) -> int:
    """Returns how many samples it had got through."""
    with Tab(address, "coverage-lab") as tab:
        tab.open(f"v=2&n=100000&sample_seed={number}")
        if "Start" in tab.buttons:
            tab.press("Start").finish()
        while not done.is_set():
            tab.watch(1)
        return int(tab.of_kind("progress")[-1].text.split()[0].replace(",", ""))


def crowd() -> None:
    print("| visitors | a move every, s | lab runs | median, ms | 95th percentile | failures | lab samples | MB |")
    print("|--:" * 8 + "|")
    for visitors, pause, labs in CROWDS:
        done = Event()
        with server() as (address, process), ThreadPoolExecutor(visitors + labs) as pool:
            running = [pool.submit(lab, address, number, done) for number in range(labs)]
            try:
                times, fine = np.concatenate(list(pool.map(partial(visitor, address, pause), range(visitors)))).T
            finally:
                done.set()
            samples, size = sum(each.result() for each in running), process.memory_info().rss / 2**20
        cells = [visitors, pause, labs, *np.percentile(times, [50, 95]), np.sum(fine == 0), samples, size]
        print(f"| {' | '.join(f'{cell:,.0f}' for cell in cells)} |")


def stop() -> None:
    """Each link is agreed to and then ended at several moments. The figure is the worst."""
    print("| link | asks after, s | rests after Stop, s | after the tab closes, s |\n|---|---|---|---|")
    with server() as (address, process):
        for page, query in SLOW_LINKS:
            asks, rests = [], {pressed: list[float]() for pressed in (True, False)}
            for moment, pressed in [(moment, pressed) for moment in (1, 4, 9) for pressed in rests]:
                with Tab(address, page) as tab:
                    start = time.perf_counter()
                    tab.open(f"v=2&{query}")
                    asks.append(time.perf_counter() - start)
                    tab.press("Start" if "Start" in tab.buttons else "Go ahead").until("Stop")
                    tab.finish().watch(moment) if page else time.sleep(moment)
                    tab.press("Stop") if pressed else tab.close()
                    rests[pressed].append(seconds_to_rest(process))
            print(f"| `/{page}?{query}` | {max(asks):.1f} | {max(rests[True]):.1f} | {max(rests[False]):.1f} |")


def cost() -> None:
    print("| process | n | options | estimate, s | CPU time, s |\n|---|---|---|---|---|")
    for process, n, options in PRICED:
        simulation = lsviz.Simulation(process, n)
        table = simulation.draw()
        with threadpool_limits(1):
            start = time.process_time()
            lsviz.fit(table[list(simulation.x_names)], table.y, **options).summary()
            seconds = time.process_time() - start
        estimate = of_fit(n, simulation.d, lsviz.Options(**options)).seconds
        print(f"| {process} | {n:,} | {options or ''} | {estimate:.1f} | {seconds:.1f} |")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (memory, crowd, stop, cost)}
    for name in sys.argv[1:] or parts:
        parts[name]()
        print()
