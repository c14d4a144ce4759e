"""Dates to working time, and back. Work pauses outside shifts and on closed days."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

import numpy as np

from patchtour.model.caching import cached_property
from patchtour.model.numbers import Array
from patchtour.model.workload import periods

DAY = 86_400
WEEK = 7 * DAY
_LAST_MOMENT = np.datetime64("9999-12-01T00:00:00")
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
    overtime: tuple[tuple[int, int], ...] = ()
    """Further open periods, as `as_seconds` counts them. They are sorted, and lie outside the shifts."""

    def with_overtime(self, extra: Array) -> "ShiftCalendar":
        """Open in these periods too. They are counted as `as_seconds` does."""
        if not len(extra):
            return self
        added = periods.without(periods.joined(extra), self.open_periods(extra.min(), extra.max()))
        whole = periods.joined(np.vstack([added, self._extra]))
        return replace(self, overtime=tuple(map(tuple, whole.tolist())))

    def open_periods(self, begin: int, end: int) -> Array:
        """Those of the weeks from one second to another, counted as `as_seconds` does."""
        weeks = np.arange(begin // WEEK, end // WEEK + 1) * WEEK
        in_shifts = np.add.outer(weeks, np.array(self.shifts)).reshape(-1, 2)
        midnights = as_seconds(self.closed)
        in_shifts = periods.without(in_shifts, np.column_stack([midnights, midnights + DAY]))
        return periods.joined(np.vstack([in_shifts, self._extra]))

    def working_times(self, moments: Any) -> Array:
        """`moments` may also be integers, counted as `as_seconds` does."""
        return np.asarray(
            (self._worked(as_seconds(moments)) - self._worked(as_seconds([self.start]))) / self.unit
        )

    def moments(self, times: Array, *, ends: bool = False) -> Array:
        """To the second. Between two shifts it is the start of the later, or the end of the earlier."""
        side: Any = "left" if ends else "right"
        worked = np.rint(np.asarray(times, dtype=float) * self.unit) + self._worked(as_seconds([self.start]))
        worked = np.minimum(worked, self._worked(as_seconds([_LAST_MOMENT])))
        if not self.overtime:
            return as_moments(self._moments_in_shifts(worked, side))
        begins, lengths = self._extra[:, 0], np.diff(self._extra)[:, 0]
        worked_at_begin = self._worked(begins)
        latest = np.maximum(worked_at_begin.searchsorted(worked, side) - 1, 0)
        into_it = worked - worked_at_begin[latest]
        is_in_it = (
            (into_it > 0) & (into_it <= lengths[latest])
            if ends
            else (into_it >= 0) & (into_it < lengths[latest])
        )
        passed = np.append(0, lengths.cumsum())[worked_at_begin.searchsorted(worked, side)]
        in_shifts = self._moments_in_shifts(worked - passed, side)
        return as_moments(np.where(is_in_it, begins[latest] + into_it, in_shifts))

    def _moments_in_shifts(self, worked: Array, side: Any) -> Array:
        """In seconds, if there were no overtime."""
        begins, lost = self._closures
        worked = worked + lost[(begins - lost[:-1]).searchsorted(worked, side)]
        before = self._before_each_shift
        weeks = (worked - (side == "left")) // before[-1]
        worked -= weeks * before[-1]
        shift = before[1:].searchsorted(worked, side)
        return np.asarray(weeks * WEEK + np.array(self.shifts)[shift, 0] + worked - before[shift])

    def breaks(self, until: float) -> Array:
        """The working times, above 0 and below this, at which work stops for a while or a new day begins."""
        first, last = as_seconds([self.start, self.moments(np.array([until]))[0]])
        in_week = np.union1d(np.array(self.shifts)[:, 1], np.arange(7) * DAY)
        seconds = np.add.outer(np.arange(first // WEEK, last // WEEK + 1) * WEEK, in_week).ravel()
        times = np.unique(self.working_times(np.append(seconds, self._extra[:, 1])))
        return np.asarray(times[(times > 0) & (times < until)])

    @property
    def _extra(self) -> Array:
        return np.array(self.overtime, dtype=np.int64).reshape(-1, 2)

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
        midnights = as_seconds(sorted(set(self.closed)))
        begins = self._in_shifts(midnights)
        return begins, np.append(0, (self._in_shifts(midnights + DAY) - begins).cumsum())

    def _worked(self, seconds: Array) -> Array:
        total, (begins, lost) = self._in_shifts(seconds), self._closures
        if len(begins):
            edges = np.column_stack([begins, begins + np.diff(lost)]).ravel()
            total = total - np.rint(np.interp(total, edges, lost.repeat(2)[1:-1]))
        if self.overtime:
            added = np.append(0, np.diff(self._extra).cumsum())
            total = total + np.rint(np.interp(seconds, self._extra.ravel(), added.repeat(2)[1:-1]))
        return np.asarray(total)


def as_seconds(moments: Any) -> Array:
    """Counted from a Monday long ago. Integers are taken to be such already."""
    if isinstance(moments, np.ndarray) and moments.dtype.kind == "i":
        return moments
    return np.asarray((np.array(moments, dtype="datetime64[s]") - _A_MONDAY).astype(np.int64))


def as_moments(seconds: Array) -> Array:
    return np.asarray(_A_MONDAY + seconds.astype("timedelta64[s]"))
