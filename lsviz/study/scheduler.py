"""Sends a study's work to a Dask cluster that is already running."""

from collections.abc import Iterator
from contextlib import contextmanager

from lsviz.errors import InputError


@contextmanager
def on_scheduler(address: str | None, timeout: float = 10) -> Iterator[None]:
    """Inside the block joblib uses the scheduler at this address. With no address, nothing changes."""
    if address is None:
        yield
        return
    from joblib import parallel_config

    try:
        from distributed import Client
    except ImportError:
        raise InputError("Dask isn't installed. Install it with: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=timeout)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address!r}. Check the address, or leave it out.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=timeout)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {address!r} has no workers. Start one with: dask worker {address}"
            ) from None
        with parallel_config(backend="dask"):
            yield
