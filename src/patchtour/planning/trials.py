"""The short searches of an explanation, which share one time limit."""

from threading import Event
from typing import Any

from patchtour.model import Progress, Solution, Workload
from patchtour.runtime.clock import Clock
from patchtour.solver import solve

_LONGEST = 2.0
"""Seconds for one search, however many are left."""


class Trials:
    def __init__(
        self, time_limit: float | None, stop: Event | None = None, threads: int | None = None
    ) -> None:
        self._clock, self._stop, self._threads = Clock(time_limit, stop), stop, threads
        self._reserve = 0.0
        self._overhead = 0.0
        """What a search has taken beyond its limit."""

    def keep_back(self, share: float) -> None:
        """Leave this share of the remaining time for later."""
        self._reserve = share * min(max(self._clock.remaining, 0), 1e6)

    @property
    def left(self) -> float:
        return self._clock.remaining - self._reserve - self._overhead

    def solve(self, workload: Workload, start: Any, *, to_come: int, any_will_do: bool = False) -> Solution:
        """One of about `to_come` searches that are still wanted."""
        limit = min(max(self.left, 0) / max(to_come, 1), _LONGEST)
        stop = Event() if any_will_do else self._stop

        def progress(state: Progress) -> None:
            if stop is not None and (state.cost is not None or self._clock.expired()):
                stop.set()

        watcher = progress if any_will_do else None
        found = solve(
            workload, time_limit=limit, from_plan=start, threads=self._threads, stop=stop, progress=watcher
        )
        self._overhead = max(found.seconds - limit, self._overhead / 2)
        return found
