"""The time limit of one solve."""

import math
import time
from collections.abc import Iterator
from threading import Event

from patchtour.runtime.kernels.compile_time import compiling

GRACE = 0.4
"""Seconds past the limit that quick steps may use, so that even a limit of zero returns a fair order."""
CHUNK = 1 << 16
"""The entries between two looks at the clock: few enough for NumPy's temporaries to stay in the cache."""


class OutOfTime(Exception):
    """The limit has passed. The solve returns the best that it holds."""


class Clock:
    """Seconds since it was made, not counting any that Numba spends compiling.

    Once `stop` is set, the limit is the moment at which the clock first notices that.
    """

    def __init__(self, limit: float | None = None, stop: Event | None = None) -> None:
        self._stop = stop
        self.limit = math.inf if limit is None or limit > 1e300 else float(limit)
        self._zero = time.perf_counter() - compiling.seconds

    @property
    def elapsed(self) -> float:
        return max(time.perf_counter() - compiling.seconds - self._zero, 0.0)

    @property
    def remaining(self) -> float:
        if self._stop is not None and self._stop.is_set():
            self.limit = min(self.limit, self.elapsed)
        return self.limit - self.elapsed

    def expired(self, grace: float = 0.0) -> bool:
        return self.remaining + grace <= 0

    def check(self, grace: float = 0.0) -> None:
        """Call this between slices of work."""
        if self.expired(grace):
            raise OutOfTime


def chunks(count: int, clock: Clock) -> Iterator[slice]:
    """Slices of `count` entries. Before each, the time limit and Ctrl-C get their chance."""
    for low in range(0, count, CHUNK):
        clock.check(GRACE)
        yield slice(low, min(low + CHUNK, count))
