"""The time limit of one solve."""

import math
import time

from patchtour.runtime.compiling import compiling

GRACE = 0.4
"""Seconds past the limit that quick steps may use, so that even a limit of zero returns a fair order."""


class OutOfTime(Exception):
    """The limit has passed. The solve returns the best that it holds."""


class Clock:
    """Seconds since it was made, not counting first-time compilation."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None or limit > 1e300 else float(limit)
        self._zero = time.perf_counter() - compiling.seconds

    @property
    def elapsed(self) -> float:
        return max(time.perf_counter() - compiling.seconds - self._zero, 0.0)

    @property
    def remaining(self) -> float:
        return self.limit - self.elapsed

    def expired(self, grace: float = 0.0) -> bool:
        return self.remaining + grace <= 0

    def check(self, grace: float = 0.0) -> None:
        """Call this between slices of work."""
        if self.expired(grace):
            raise OutOfTime
