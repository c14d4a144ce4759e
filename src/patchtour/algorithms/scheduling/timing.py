"""A job's finish, as every kernel works it out. This is the compiled twin of `model/workload/timeline.py`.

Time only moves forwards along a line. So a caller keeps the index of the line's `upcoming` break, and each
job takes constant time on average. That index may lag behind, but must never be ahead. Times may be integers
or floats.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Array
from patchtour.model.workload.open_hours import OpenHours
from patchtour.model.workload.scaled import Cleaning
from patchtour.runtime.kernels import Record, Vector, inlined

Time = TypeVar("Time", int, float)
NEVER_CLEANED = Cleaning(every=FORBIDDEN, time=0, cost=0, since=0)


class Break(Record):
    begin: int
    end: int
    closed_before: int
    """The time that the line has lost before this break, which includes the time before its start."""


class LineFacts(Record):
    start: int
    first_break: int
    last_break: int
    """Each line has one more break than it was given, which never comes."""
    clean_every: int
    clean_time: int
    clean_cost: int
    since_clean: int


class Calendars(NamedTuple):
    lines: Vector[LineFacts]
    breaks: Vector[Break]
    pausable: Vector[np.bool_]
    """By job."""

    @classmethod
    def of(
        cls, hours: Sequence[OpenHours], cleaning: Sequence[Cleaning | None], pausable: Array
    ) -> "Calendars":
        counts = np.array([len(each.begins) + 1 for each in hours])
        lines = LineFacts.zeros(len(hours))
        lines["start"] = [each.start for each in hours]
        lines["last_break"] = counts.cumsum() - 1
        lines["first_break"] = counts.cumsum() - counts
        cleans = np.array([each or NEVER_CLEANED for each in cleaning], dtype=np.int64)
        lines["clean_every"], lines["clean_time"], lines["clean_cost"], lines["since_clean"] = cleans.T

        breaks = Break.zeros(int(counts.sum()))
        never = np.array([FORBIDDEN])
        breaks["begin"] = np.concatenate([part for each in hours for part in (each.begins, never)])
        breaks["end"] = np.concatenate([part for each in hours for part in (each.ends, never)])
        breaks["closed_before"] = np.concatenate([each.closed for each in hours])
        return cls(lines, breaks, np.ascontiguousarray(pausable))


@inlined
def finish_without_breaks(free: Time, stop: Time, release: Time, run: Time) -> Time:
    """The finish of a job on a line that is free from some time on. It holds in working time too."""
    return max(free + stop, release) + run


@inlined
def job_finish(
    calendars: Calendars, upcoming: int, job: int, free: Time, stop: Time, release: Time, run: Time
) -> tuple[Time, int]:
    """The same on a line with breaks. Returns the upcoming break too."""
    ready, upcoming = work_until(calendars.breaks, upcoming, free, stop)
    ready = max(ready, release)
    if run > 0 and not calendars.pausable[job]:
        ready, upcoming = _first_stretch(calendars.breaks, upcoming, ready, run)
    return work_until(calendars.breaks, upcoming, ready, run)


@inlined
def work_until(breaks: Vector[Break], upcoming: int, ready: Time, length: Time) -> tuple[Time, int]:
    """The finish of work that pauses over breaks. Work of no length never waits."""
    upcoming = caught_up(breaks, upcoming, ready)
    if length == 0:
        return ready, upcoming
    target = worked(breaks, upcoming, ready) + length
    while breaks[upcoming].begin - breaks[upcoming].closed_before < target:
        upcoming += 1
    return target + breaks[upcoming].closed_before, upcoming


@inlined
def _first_stretch(breaks: Vector[Break], upcoming: int, ready: Time, length: Time) -> tuple[Time, int]:
    """The first moment from which the line stays open for so long."""
    upcoming = caught_up(breaks, upcoming, ready)
    while ready + length > breaks[upcoming].begin:
        ready = max(ready, breaks[upcoming].end)
        upcoming += 1
    return ready, upcoming


@inlined
def first_open(breaks: Vector[Break], upcoming: int, time: Time) -> Time:
    """The first moment from this one on at which work can be done."""
    moment, _ = _first_stretch(breaks, upcoming, time, 1)
    return moment


@inlined
def caught_up(breaks: Vector[Break], upcoming: int, time: Time) -> int:
    """The first break that is not over at this time."""
    while breaks[upcoming].end <= time:
        upcoming += 1
    return upcoming


@inlined
def upcoming_at(calendars: Calendars, line: int, time: Time) -> int:
    """The same by bisection, for a caller that has not followed the line."""
    low, high = calendars.lines[line].first_break, calendars.lines[line].last_break
    while low < high:
        middle = (low + high) // 2
        if calendars.breaks[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inlined
def worked(breaks: Vector[Break], upcoming: int, time: Time) -> Time:
    """The line's working time at a moment, given the upcoming break that was returned with that moment."""
    return min(time, breaks[upcoming].begin) - breaks[upcoming].closed_before  # type: ignore[no-any-return]
