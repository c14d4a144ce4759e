"""Using HiGHS without leaving a trace for the caller's own use of it."""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy


@contextmanager
def borrowed_scheduler() -> Iterator[None]:
    """Around any runs of HiGHS.

    The first run on a thread fixes the size of that thread's pool of workers, and a later run that asks for
    another size fails. So a pool that we started is shut down again. Version 1.16.0 cannot tell whose it is,
    but a pool that is shut down only starts again.
    """
    was_running = getattr(highspy.Highs, "getThreadSchedulerNumThreads", int)()
    try:
        yield
    finally:
        if not was_running:
            highspy.Highs.resetGlobalScheduler(True)
