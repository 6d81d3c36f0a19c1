"""The server's memory over many slider moves in Chromium, then its latency with 20 visitors at once.

The 20 visitors speak Streamlit's websocket protocol directly: as many browsers would measure this machine's
Chromium and not the server.
"""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from benchmarks.latency import press, visit
from tests.browser.driver import launch, serve

SAME_SAMPLE, MOVES, SWEEP = 300, 1200, 25
VISITORS, MOVES_EACH = 20, 15
EXAMPLES = ("engel", "nile", "penguins")


def slider_moves(address: str, server: psutil.Process) -> None:
    """First on one sample. Then each sweep of the slider is on a new one, so that the cache fills and turns over."""
    with sync_playwright() as playwright:
        page = visit(launch(playwright), f"{address}/?n_knots=0")
        print("| slider moves | server memory, MB |\n|---|---|")
        for move in range(MOVES + 1):
            if move % 100 == 0:
                print(f"| {move} | {server.memory_info().rss / 2**20:.0f} |")
            if move >= SAME_SAMPLE and move % SWEEP == 0:
                page.get_by_role("button", name="New sample").click()
                page.wait_for_timeout(1000)
                page.locator(".st-key-knots-0").get_by_role("slider").focus()
            press(page, "ArrowLeft" if move // SWEEP % 2 else "ArrowRight", rest=20)
        errors = page.locator(".lsviz-error, [data-testid=stException]").count()
        print(f"\nErrors on the page: {errors}.\n")


def rerun(socket: ClientConnection, query: str, slider: str | None = None, value: int = 0) -> tuple[str, bool]:
    """Run the page to its end. Returns the knot slider's id, and whether both charts came without an error."""
    request = BackMsg()
    request.rerun_script.query_string = query
    if slider:
        request.rerun_script.widget_states.widgets.add(id=slider).double_array_value.data.append(value)
    socket.send(request.SerializeToString())
    charts = errors = 0
    while (reply := ForwardMsg.FromString(bytes(socket.recv(timeout=120, decode=False)))).WhichOneof(
        "type"
    ) != "script_finished":
        element = reply.delta.new_element
        slider = element.slider.id if element.slider.id.endswith("knots-0") else slider
        charts += element.HasField("bidi_component")
        errors += element.HasField("exception") or 'lsviz-error"' in element.html.body
    return str(slider), charts == 2 and not errors


def visitor(address: str, number: int) -> list[tuple[float, bool]]:
    """Opens an example, then moves the knot slider about once a second."""
    query, rng = f"source=example&example={EXAMPLES[number % len(EXAMPLES)]}", np.random.default_rng(number)
    with connect(f"{address.replace('http', 'ws')}/_stcore/stream", max_size=None, proxy=None) as socket:
        slider, _ = rerun(socket, query)
        results = []
        for n_knots in rng.permutation(20)[:MOVES_EACH]:
            time.sleep(rng.uniform(0.5, 1.5))
            start = time.perf_counter()
            slider, fine = rerun(socket, query, slider, int(n_knots))
            results.append((1000 * (time.perf_counter() - start), fine))
    return results


def main() -> None:
    with serve() as (address, process):
        server = psutil.Process(process.pid)
        slider_moves(address, server)
        with ThreadPoolExecutor(VISITORS) as pool:
            times, fine = np.concatenate(list(pool.map(visitor, [address] * VISITORS, range(VISITORS)))).T
        median, high = np.percentile(times, [50, 95])
        print(f"{VISITORS} visitors, {len(times)} moves: median {median:.0f} ms, 95th percentile {high:.0f} ms,")
        print(f"{np.sum(fine == 0)} errors, server memory {server.memory_info().rss / 2**20:.0f} MB.")


if __name__ == "__main__":
    main()
