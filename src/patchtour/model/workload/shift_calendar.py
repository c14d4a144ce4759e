"""Dates to working time, and back. Work pauses outside shifts and on closed days."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np

from patchtour.model.caching import cached_property
from patchtour.model.numbers import Array

DAY = 86_400
WEEK = 7 * DAY
_A_MONDAY = np.datetime64("1970-01-05T00:00:00")


@dataclass(frozen=True, eq=False)
class ShiftCalendar:
    """Working time is 0 at `start`, and negative before it."""

    start: datetime
    unit: int
    """The seconds in a unit of working time."""
    shifts: tuple[tuple[int, int], ...] = ((0, WEEK),)
    """Each from one second of the week to another, counted from Monday. They are sorted, and apart."""
    closed: tuple[date, ...] = ()

    def working_times(self, moments: Any) -> Array:
        return np.asarray(
            (self._worked(_seconds(moments)) - self._worked(_seconds([self.start]))) / self.unit
        )

    def moments(self, times: Array, *, ends: bool = False) -> Array:
        """To the second. Between two shifts it is the start of the later, or the end of the earlier."""
        side: Any = "left" if ends else "right"
        worked = np.rint(np.asarray(times, dtype=float) * self.unit) + self._worked(_seconds([self.start]))
        begins, lost = self._closures
        worked += lost[(begins - lost[:-1]).searchsorted(worked, side)]
        before = self._before_each_shift
        weeks = (worked - ends) // before[-1]
        worked -= weeks * before[-1]
        shift = before[1:].searchsorted(worked, side)
        seconds = weeks * WEEK + np.array(self.shifts)[shift, 0] + worked - before[shift]
        return np.asarray(_A_MONDAY + seconds.astype("timedelta64[s]"))

    def breaks(self, until: float) -> Array:
        """The working times, above 0 and below this, at which work stops for a while or a new day begins."""
        first, last = _seconds([self.start, self.moments(np.array([until]))[0]])
        in_week = np.union1d(np.array(self.shifts)[:, 1], np.arange(7) * DAY)
        seconds = np.add.outer(np.arange(first // WEEK, last // WEEK + 1) * WEEK, in_week).ravel()
        times = np.unique(self.working_times(_A_MONDAY + seconds.astype("timedelta64[s]")))
        return np.asarray(times[(times > 0) & (times < until)])

    @cached_property
    def _before_each_shift(self) -> Array:
        """The working seconds of the week before each shift, and then of the whole week."""
        return np.append(0, np.diff(self.shifts).cumsum())

    def _in_shifts(self, seconds: Array) -> Array:
        weeks, rest = np.divmod(seconds, WEEK)
        before = self._before_each_shift
        return np.asarray(weeks * before[-1] + np.interp(rest, np.ravel(self.shifts), before.repeat(2)[1:-1]))

    @cached_property
    def _closures(self) -> tuple[Array, Array]:
        """The seconds of shifts before each closed day; and those lost before each, and in all."""
        midnights = _seconds(sorted(set(self.closed)))
        begins = self._in_shifts(midnights)
        return begins, np.append(0, (self._in_shifts(midnights + DAY) - begins).cumsum())

    def _worked(self, seconds: Array) -> Array:
        total, (begins, lost) = self._in_shifts(seconds), self._closures
        if not len(begins):
            return total
        edges = np.column_stack([begins, begins + np.diff(lost)]).ravel()
        return np.asarray(total - np.rint(np.interp(total, edges, lost.repeat(2)[1:-1])))


def _seconds(moments: Any) -> Array:
    return np.asarray((np.array(moments, dtype="datetime64[s]") - _A_MONDAY).astype(np.int64))
