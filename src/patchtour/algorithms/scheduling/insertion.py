"""Putting new jobs into a plan, each where it does least harm. One job takes a pass over the whole plan."""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.tabulated import JointTable, Tabulated
from patchtour.algorithms.scheduling.timing import Calendars, job_finish
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints
from patchtour.runtime.kernels import Record, Table, Vector, kernel, subkernel


class Gap(Record):
    """The place before a job of the line, or its end."""

    free: int
    upcoming_break: int
    slack: int
    """How far the jobs from here on can be put off before one of them is later than it was."""


class _JobLimits(NamedTuple):
    run: Table[np.int64]
    release: Ints
    limit: Ints
    """The due time or the deadline, whichever is sooner."""
    by_makespan: bool


def insert(scaled: Tabulated, sequences: list[Ints], jobs: Ints) -> None:
    """Cleans and the crew are not taken into account."""
    limit = np.minimum(np.where(scaled.weight > 0, scaled.due, CEILING), scaled.deadline)
    limit[limit >= scaled.horizon] = CEILING
    times = _JobLimits(scaled.run, scaled.release, limit, scaled.by_makespan)
    gaps = Gap.zeros(scaled.size + 1)
    for job in jobs.tolist():
        offers = []
        for line in np.flatnonzero(scaled.run[:, job] < FORBIDDEN).tolist():
            frozen = len(scaled.lines[line].frozen)
            *harm, place = _best_gap(
                scaled.tables, scaled.calendars, times, gaps, line, sequences[line], frozen, job
            )
            offers.append((harm, line, place))
        _, line, place = min(offers)
        sequences[line] = np.insert(sequences[line], place, job)


@kernel
def _best_gap(
    tables: JointTable,
    calendars: Calendars,
    times: _JobLimits,
    gaps: Vector[Gap],
    line: int,
    order: Ints,
    frozen: int,
    job: int,
) -> tuple[bool, float, float, int]:
    """Whether the best place is forbidden, about what it adds to each aim, and the place."""
    _time_gaps(tables, calendars, times, gaps, line, order)
    row, column, line_end = tables.row[line], tables.column, len(times.release)
    best = True, np.inf, np.inf, frozen
    for place in range(frozen, len(order) + 1):
        gap = gaps[place]
        before = order[place - 1] if place else line_end
        after = order[place] if place < len(order) else line_end
        stop = tables.time[row[before], column[job]]
        finish, _ = job_finish(
            calendars, gap.upcoming_break, job, gap.free, stop, times.release[job], times.run[line, job]
        )
        delay = (
            finish + tables.time[row[job], column[after]] - gap.free - tables.time[row[before], column[after]]
        )
        harm = float(max(finish - times.limit[job], 0) + max(delay - gap.slack, 0))
        if times.by_makespan:
            harm += gaps[len(order)].free + delay
        added = float(tables.cost[row[before], column[job]]) + float(tables.cost[row[job], column[after]])
        added -= tables.cost[row[before], column[after]]
        offer = added > CEILING, harm, added, place
        if offer < best:
            best = offer
    return best


@subkernel
def _time_gaps(
    tables: JointTable, calendars: Calendars, times: _JobLimits, gaps: Vector[Gap], line: int, order: Ints
) -> None:
    gaps[0].free = calendars.lines[line].start
    gaps[0].upcoming_break = calendars.lines[line].first_break
    before = len(times.release)
    for place, job in enumerate(order):
        gap, following = gaps[place], gaps[place + 1]
        stop = tables.time[tables.row[line, before], tables.column[job]]
        following.free, following.upcoming_break = job_finish(
            calendars, gap.upcoming_break, job, gap.free, stop, times.release[job], times.run[line, job]
        )
        before = job
    gaps[len(order)].slack = CEILING
    for place in range(len(order) - 1, -1, -1):
        own_slack = max(times.limit[order[place]] - gaps[place + 1].free, 0)
        gaps[place].slack = min(own_slack, gaps[place + 1].slack)
