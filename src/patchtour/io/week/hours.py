"""The week's one axis of time, and each line's start and breaks on it.

The axis is the time in which any line is open, overtime included. With --lateness clock it is the clock.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from patchtour.io import cells
from patchtour.io.messages import quoted
from patchtour.io.week import shifts
from patchtour.io.week.data import Period, Week, When, tidied
from patchtour.model import InputError
from patchtour.model.numbers import Array, Number
from patchtour.model.workload import periods
from patchtour.model.workload.lines import largest
from patchtour.model.workload.shift_calendar import WEEK, ShiftCalendar, as_seconds

_MOST_WEEKS = 10_000
_WEEKS_FOR_A_CREW = 104
_FARTHEST = np.timedelta64(100 * 366, "D")


class LineHours(NamedTuple):
    start: Number
    breaks: Array
    longest_stretch: float = math.inf
    """The longest run without a pause that fits in every week."""


class WeekHours:
    def __init__(self, week: Week) -> None:
        self._week, options = week, week.options
        self._default = shifts.calendar_of(options, cells.SECONDS[options.unit or "min"])
        self._refuse_faults()
        self._own = [self._line_calendar(number) for number in range(len(week.lines))]
        self.calendar = self._axis()
        self._cannot_pause = np.zeros(len(week), dtype=bool) if week.pausable is None else ~week.pausable

    def _refuse_faults(self) -> None:
        week = self._week
        if self._default is None:
            needs = [f"the shifts of {quoted(line.name)} need" for line in week.lines if line.shifts]
            needs += ["--lateness clock needs"] if week.options.lateness == "clock" else []
            needs += [f"{period.place}: overtime needs" for period in week.overtime]
            for subject in needs:
                raise InputError(
                    f'{subject} the moment at which the plan begins, as in --start "2027-01-04 06:00".'
                )
        for period in *week.downtime, *week.overtime:
            begin, end = period.begin, period.end
            if isinstance(begin, np.datetime64) != isinstance(end, np.datetime64):
                raise InputError(f"{period.place}: give two dates, or two times from the start.")
            if end < begin:
                raise InputError(
                    f"{period.place}: it ends at {_shown(end)}, before it begins at {_shown(begin)}."
                )
            if (
                isinstance(end, np.datetime64)
                and self._default
                and end > np.datetime64(self._default.start) + _FARTHEST
            ):
                raise InputError(
                    f"{period.place}: it ends in more than 100 years. Give a date within the plan's reach."
                )
        for period in week.overtime:
            if not isinstance(period.begin, np.datetime64):
                raise InputError(f"{period.place}: overtime is given by dates, as in 2027-01-04 22:00.")

    def _line_calendar(self, number: int) -> ShiftCalendar | None:
        line = self._week.lines[number]
        if self._default is None:
            return None
        own = self._default
        if line.shifts:
            own = replace(own, shifts=shifts.weekly([line.shifts], f"The shifts of {quoted(line.name)}"))
        return own.with_overtime(_in_seconds(self._week.overtime, number))

    def _axis(self) -> ShiftCalendar | None:
        if (default := self._default) is None:
            return None
        if self._week.options.lateness == "clock":
            return ShiftCalendar(default.start, default.unit)
        spans = shifts.merged([span for own in self._own if own for span in own.shifts])
        return replace(default, shifts=spans).with_overtime(_in_seconds(self._week.overtime, None))

    def in_words(self) -> tuple[str, ...]:
        """The shifts as they were understood."""
        week = self._week
        if week.options.shifts is None and not any(line.shifts for line in week.lines):
            return ()
        lines_by_hours: dict[str, list[str]] = {}
        for line, own in zip(week.lines, self._own, strict=True):
            assert own is not None
            lines_by_hours.setdefault(shifts.in_words(own.shifts), []).append(line.name)
        if len(lines_by_hours) == 1:
            return tuple(lines_by_hours)
        return tuple(f"{', '.join(names)}: {hours}" for hours, names in lines_by_hours.items())

    def on_axis(self, when: When) -> Number:
        if not isinstance(when, np.datetime64):
            return when
        assert self.calendar is not None
        return float(tidied(self.calendar.working_times([when]))[0])

    def outside_shifts(self, number: int, until: int) -> Array:
        """The periods in which overtime would open a line, in the seconds of the calendar."""
        own, line = self._own[number], self._week.lines[number]
        assert own is not None
        begin = int(as_seconds([own.start]).item())
        if isinstance(line.available, np.datetime64):
            begin = max(begin, int(as_seconds([line.available]).item()))
        until = max(min(until, begin + 52 * WEEK), begin)
        return periods.gaps(
            np.vstack([own.open_periods(begin, until), _in_seconds(self._week.downtime, number)]),
            begin,
            until,
        )

    def of_line(self, number: int, last_release: float) -> LineHours:
        week, own, axis = self._week, self._own[number], self.calendar
        available = week.lines[number].available
        start = 0 if available is None else max(self.on_axis(available), 0)
        mine = [period for period in week.downtime if period.line in (None, number)]
        numbered = np.array(
            [period[1:3] for period in mine if not isinstance(period.begin, np.datetime64)]
        ).reshape(-1, 2)
        if own is None or axis is None:
            return LineHours(start, numbered)
        closed, stretch = _in_seconds(mine, number), math.inf
        is_open_throughout = (own.shifts, own.closed, own.overtime) == (
            axis.shifts,
            axis.closed,
            axis.overtime,
        )
        if not is_open_throughout or self._cannot_pause.any():
            stretch = shifts.longest_stretch(own.shifts) / axis.unit
            latest = max(start, last_release, numbered.max(initial=0))
            begin, end = self._span_of_any_plan(number, own, latest, closed)
            closed = np.vstack([closed, periods.gaps(own.open_periods(begin, end), begin, end)])
        breaks = tidied(axis.working_times(periods.joined(closed)))
        if not self._cannot_pause.any():
            breaks = breaks[breaks[:, 1] > breaks[:, 0]]
        return LineHours(start, np.vstack([numbered, breaks[breaks[:, 1] > 0]]), stretch)

    def _span_of_any_plan(
        self, number: int, own: ShiftCalendar, latest: float, downtime: Array
    ) -> tuple[int, int]:
        """Seconds of the calendar.

        The line could do all the work by its end, so later breaks do not matter.
        """
        week, axis = self._week, self.calendar
        assert axis is not None
        runs = np.where(week.run[:, number] < np.inf, week.run[:, number], 0) * float(axis.unit)
        times = (week.times and week.times[number]) or week.changeovers[number]
        work = runs.sum() + len(week) * max(largest(times), week.lines[number].clean_time) * axis.unit
        lengths = np.diff(own.shifts)
        # A run that cannot pause leaves at most its own length unused, if it fits in every shift.
        weeks = (work + runs[self._cannot_pause].sum()) / lengths.sum() + len(own.closed) + 2
        weeks += np.count_nonzero(runs[self._cannot_pause] > lengths.min())
        weeks += _WEEKS_FOR_A_CREW if week.options.crew else 0
        begin = int(as_seconds([axis.start])[0])
        after = max(
            as_seconds(axis.moments(np.array([latest])))[0],
            downtime.max(initial=begin),
            *(end for _, end in own.overtime),
        )
        weeks += (after - begin) / WEEK
        if weeks > _MOST_WEEKS and work / len(week.lines) > _MOST_WEEKS * lengths.sum() / 2:
            job = int(runs.argmax())
            raise InputError(
                f"{week.order(job)} is the longest in a plan of more than 100 years. "
                "Check its run time and its unit."
            )
        return begin, begin + WEEK * min(math.ceil(weeks), _MOST_WEEKS)


def _in_seconds(listed: Sequence[Period], line: int | None) -> Array:
    """The periods that have dates and hold for a line; or all of those."""
    own = [period[1:3] for period in listed if line is None or period.line in (None, line)]
    return as_seconds([pair for pair in own if isinstance(pair[0], np.datetime64)]).reshape(-1, 2)


def _shown(when: When) -> str:
    return (
        str(when.astype("datetime64[m]")).replace("T", " ")
        if isinstance(when, np.datetime64)
        else f"{when:.15g}"
    )
