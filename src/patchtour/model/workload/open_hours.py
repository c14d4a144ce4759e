"""When one line is open, and the line's own working time.

Working time is 0 at the line's start, and stands still during its breaks. Work that can pause takes the same
working time wherever it begins, which is why the searches and the bounds count in it.
"""

from typing import Any, NamedTuple

import numpy as np

from patchtour.model.numbers import Array


class OpenHours(NamedTuple):
    """The breaks are in order, and none begins before `start`.

    The methods take a time or an array of times.
    """

    start: Any
    begins: Array
    ends: Array
    closed: Array
    """The time that is lost before each break, and then in all. It includes the time before the start."""

    @classmethod
    def of(cls, start: Any, breaks: Array) -> "OpenHours":
        """`breaks` has a row for each, in order."""
        breaks = breaks[breaks[:, 1] > start]
        begins = np.maximum(breaks[:, 0], start)
        ends = np.maximum(breaks[:, 1], begins)
        return cls(start, begins, ends, start + np.append(0, (ends - begins).cumsum()))

    @property
    def is_always_open(self) -> bool:
        return not self.start and not len(self.begins)

    def worked(self, time: Any) -> Any:
        """The working time up to a moment. It is negative before the line's start."""
        if not len(self.begins):
            return time - self.start
        upcoming = self.ends.searchsorted(time, "right")
        is_in_break = (upcoming < len(self.ends)) & (self.begins.take(upcoming, mode="clip") < time)
        return np.where(is_in_break, self.begins.take(upcoming, mode="clip"), time) - self.closed[upcoming]

    def first_moment(self, worked: Any) -> Any:
        """The moment at which so much has been worked. Work that ends as a break begins is finished then."""
        if not len(self.begins):
            return worked + self.start
        return worked + self.closed[(self.begins - self.closed[:-1]).searchsorted(worked, "left")]

    def last_moment(self, worked: Any) -> Any:
        """The moment at which work goes on from there, which is after any break."""
        if not len(self.begins):
            return worked + self.start
        return worked + self.closed[(self.begins - self.closed[:-1]).searchsorted(worked, "right")]
