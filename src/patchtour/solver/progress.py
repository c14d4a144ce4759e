"""What the incumbents of all solves share: the clock, and reports to the caller's `progress` function."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from patchtour.model import Progress, Solution
from patchtour.runtime.clock import Clock

_HEARTBEAT = 0.2


class RunningSolve(ABC):
    def __init__(self, clock: Clock, progress: Callable[[Progress], object] | None) -> None:
        self.clock, self._progress, self._reported = clock, progress, 0.0
        self.preview: Callable[[Solution], object] | None = None
        self._next_preview = 0.0

    @abstractmethod
    def solution(self) -> Solution:
        """The best that is known now."""

    @abstractmethod
    def _state(self, seconds: float) -> Progress: ...

    def checkpoint(self) -> None:
        """Call this between slices of work: it reports now and then, and ends the solve at its limit."""
        self.heartbeat()
        self.clock.check()

    def heartbeat(self) -> None:
        if self.is_watched and self.clock.elapsed > self._reported + _HEARTBEAT:
            self._report()

    @property
    def is_watched(self) -> bool:
        return self._progress is not None or self.preview is not None

    def _report(self) -> None:
        if not self.is_watched:
            return
        self._reported = self.clock.elapsed
        if self._progress is not None:
            self._progress(self._state(self._reported))
        is_due = self._reported >= self._next_preview
        if self.preview is not None and is_due and (solution := self.solution()).order is not None:
            self._next_preview = self._reported + _HEARTBEAT
            self.preview(solution)
