"""Running compiled work on several cores. Results never depend on how many there are."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def each(function: Callable[[Item], Result], items: Iterable[Item], threads: int) -> list[Result]:
    """`function` of every item, in order. Ctrl-C does not wait for the calls that are under way."""
    if threads == 1:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(threads, thread_name_prefix="patchtour")
    try:
        futures = [pool.submit(copy_context().run, function, item) for item in items]
        results = [future.result() for future in futures]
        pool.shutdown()  # The next threads then take over these ones' heaps, and do not start their own.
        return results
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
