"""A running Dask cluster as an `Executor`."""

import logging
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager, suppress
from typing import Any

from patchtour.model import InputError, Progress

_CONNECT_SECONDS = 10


@contextmanager
def cluster(address: str, tell: Callable[[str], None]) -> Iterator[tuple[Executor, int]]:
    """The cluster's executor, and how many problems it can work on at once. The cluster is left running.

    Dask gives a dead worker's problem to another, so `tell` is the only sign that one was lost.
    """
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install patchtour with its extra: patchtour[dask]."
        ) from None
    # Its log tells of a lost connection in pages of tracebacks, and each problem that is lost says so itself.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from error

    def on_event(event: tuple[float, Any]) -> None:
        if isinstance(details := event[1], dict) and details.get("action") == "remove-worker":
            tell(f"The worker {details.get('worker')} has gone. Its problems wait for another.")

    try:
        client.subscribe_topic("all", on_event)
        slots = sum(client.nthreads().values())
        if not slots:
            tell("The cluster has no workers yet. Waiting for one.")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # A table has to travel somehow.
            yield client.get_executor(pure=False), slots
    finally:
        with suppress(Exception):  # The scheduler may be gone. If not, it would log that it cannot reach us.
            if client.status == "running":
                client.unsubscribe_topic("all")
        with suppress(Exception):
            client.close(timeout=_CONNECT_SECONDS)


def stop_if_abandoned(_: Progress) -> None:
    """As a solve's `progress`, this frees its worker once the client has gone. Dask stops no running task."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled":
        raise CancelledError
