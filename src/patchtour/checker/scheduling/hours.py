"""When work ends on a line that is open only in some stretches of time."""

from bisect import bisect_right
from typing import Any

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.model.workload.scaled import ScaledLine


class Stretches:
    """Stretch k is open from `opens[k]` to `closes[k]`. The last one never closes.

    A line's *working time* is how long it has been open. Before its start, that is negative.
    """

    def __init__(self, start: int = 0, break_begins: Any = (), break_ends: Any = ()) -> None:
        self.start = int(start)
        self.has_breaks = len(break_begins) > 0
        self._opens = np.append(start, break_ends).astype(np.int64)
        self._closes = np.append(np.asarray(break_begins, dtype=np.int64), FORBIDDEN)
        self._worked_at_close = (self._closes - self._opens).cumsum()
        self._listed: tuple[list[int], list[int]] = self._opens.tolist(), self._closes.tolist()

    @classmethod
    def of(cls, line: ScaledLine) -> "Stretches":
        return cls(line.hours.start, line.hours.begins, line.hours.ends)

    def closes_like(self, other: "Stretches") -> bool:
        return self._listed == other._listed

    def span(self, ready: int, length: int, can_pause: bool = True) -> tuple[int, int]:
        """The start and the end of one piece of work. Work of no length never waits."""
        if length == 0:
            return ready, ready
        opens, closes = self._listed
        stretch = max(bisect_right(opens, ready) - 1, 0)
        while closes[stretch] - max(ready, opens[stretch]) < (1 if can_pause else length):
            stretch += 1
        start = now = max(ready, opens[stretch])
        while now + length > closes[stretch]:
            length -= closes[stretch] - now
            stretch += 1
            now = opens[stretch]
        return start, now + length

    def worked(self, times: Any) -> Ints:
        stretch = self._stretch_at(times)
        return np.asarray(self._worked_at_close[stretch] - np.maximum(self._closes[stretch] - times, 0))

    def moment(self, worked: Any) -> Ints:
        """The first moment with so much working time."""
        stretch = self._worked_at_close.searchsorted(worked)
        return np.asarray(self._closes[stretch] - (self._worked_at_close[stretch] - worked))

    def ends(self, ready: Ints, length: Ints, can_pause: Array | bool = True) -> Ints:
        """As `span`, for many pieces of work. None is ready before the line's start."""
        if not self.has_breaks:
            return ready + length
        unbroken = np.where(can_pause, 0, length)
        stretch = self._stretch_at(ready)
        while (is_cut := (unbroken > 0) & (ready + unbroken > self._closes[stretch])).any():
            stretch = stretch + is_cut
            ready = np.maximum(ready, self._opens[stretch])
        return np.where(length > 0, self.moment(self.worked(ready) + length), ready)

    def _stretch_at(self, times: Any) -> Ints:
        """The last one that has opened, or else the first."""
        return np.asarray(np.maximum(self._opens.searchsorted(times, "right") - 1, 0))
