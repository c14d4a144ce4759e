"""First plans: the jobs by due date, alone or gathered into campaigns, each put on the line that suits it.

These are list-scheduling rules. They take time in proportion to the jobs times the lines.
"""

import heapq
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from patchtour.algorithms.scheduling.tabulated import JointTable, Tabulated
from patchtour.algorithms.scheduling.timing import Calendars, job_finish, upcoming_at, work_until
from patchtour.model.numbers import FORBIDDEN, Ints, blocks
from patchtour.model.workload.timeline import Choices, Sequences, Timeline
from patchtour.runtime.kernels import Record, Table, Vector, inlined, kernel

_MOST_CAMPAIGNS = 4000
_MANY_PRODUCTS = 200


class LineEnd(Record):
    """How far a line has been filled."""

    free: int
    last_job: int
    upcoming_break: int
    is_stuck: bool
    """Whether it can make the first job of no waiting campaign."""


class Campaign(Record):
    """The jobs that still wait are `jobs[first:end]`."""

    first: int
    end: int


def by_due_date(scaled: Tabulated) -> Ints:
    """The jobs that are not frozen."""
    order = np.minimum(scaled.due, scaled.deadline).argsort(kind="stable")
    return np.asarray(order[~scaled.is_frozen[order]])


def first_plans(scaled: Tabulated) -> Iterator[list[Ints]]:
    """Each keeps precedences, pins and frozen jobs. It may break other rules."""
    order = by_due_date(scaled)
    yield on_lines(scaled, order)
    if scaled.release.any():
        by_release = np.lexsort((scaled.due, scaled.release))
        yield on_lines(scaled, by_release[~scaled.is_frozen[by_release]])
    products = int(scaled.product.max()) + 1
    has_no_campaigns = scaled.size == products <= _MANY_PRODUCTS
    if has_no_campaigns or (scaled.is_timeless and products > _MANY_PRODUCTS):
        return
    for cuts in _ways_to_batch(scaled, order, products):
        yield in_campaigns(scaled, np.split(order, cuts))


def _ways_to_batch(scaled: Tabulated, order: Ints, products: int) -> Iterator[Ints]:
    """Where to cut the order into batches: at each new due date if those are few, and into equal parts."""
    most = max(min(_MOST_CAMPAIGNS, scaled.size) // products, 1)
    new_dates = np.flatnonzero(np.diff(np.minimum(scaled.due, scaled.deadline)[order])) + 1
    if 0 < len(new_dates) <= 2 * most:
        yield new_dates
    for parts in sorted({1, most // 8 + 1, most // 3 + 1}):
        yield np.linspace(0, len(order), parts + 1)[1:-1].astype(int)


def on_lines(scaled: Tabulated, order: Ints, start: Sequences | None = None) -> list[Ints]:
    """Each job in turn goes where it finishes soonest, after the jobs of `start` or the frozen ones."""
    start = [line.frozen for line in scaled.lines] if start is None else start
    if len(scaled.lines) == 1:
        return [repaired(scaled, np.append(start[0], order))]
    ends = _line_ends(scaled, start)
    chosen = np.empty_like(order)
    for part in blocks(len(order), len(ends) // 64 + 1):
        _to_soonest_lines(
            scaled.tables, scaled.calendars, scaled.run, scaled.release, ends, order[part], chosen[part]
        )
    return _appended(start, order, chosen)


def _line_ends(scaled: Tabulated, start: Sequences) -> Vector[LineEnd]:
    ends = LineEnd.zeros(len(scaled.lines))
    ends["free"] = scaled.calendars.lines["start"]
    ends["last_job"] = scaled.size
    ends["upcoming_break"] = scaled.calendars.lines["first_break"]
    if any(map(len, start)):
        finish = Timeline(scaled, Choices(start)).finish
        for end, jobs in zip(ends, start, strict=True):
            if len(jobs):
                end.free, end.last_job = finish[jobs[-1]], jobs[-1]
    return ends


def _appended(start: Sequences, jobs: Ints, lines: Ints) -> list[Ints]:
    """Each line's sequence, followed by those of the jobs that were given that line."""
    counts = np.bincount(lines, minlength=len(start))
    by_line = np.split(jobs[lines.argsort(kind="stable")], counts.cumsum()[:-1])
    return [np.concatenate(parts) for parts in zip(start, by_line, strict=True)]


@kernel
def _to_soonest_lines(
    tables: JointTable,
    calendars: Calendars,
    run: Table[np.int64],
    release: Ints,
    ends: Vector[LineEnd],
    jobs: Ints,
    chosen: Ints,
) -> None:
    for at, job in enumerate(jobs):
        soonest = FORBIDDEN
        for line in range(len(ends)):
            if run[line, job] == FORBIDDEN:
                continue
            end = ends[line]
            stop = tables.time[tables.row[line, end.last_job], tables.column[job]]
            finish, _ = job_finish(
                calendars, end.upcoming_break, job, end.free, stop, release[job], run[line, job]
            )
            if finish < soonest:
                soonest = finish
                chosen[at] = line
        end = ends[chosen[at]]
        end.free = soonest
        end.last_job = job
        end.upcoming_break = upcoming_at(calendars, chosen[at], soonest)


def in_campaigns(scaled: Tabulated, batches: list[Ints]) -> list[Ints]:
    """In each batch, the line that is free first takes the product that is cheapest to change to."""
    start = [line.frozen for line in scaled.lines]
    ends = _line_ends(scaled, start)
    placed, lines = np.zeros((2, sum(map(len, batches))), dtype=np.int64)
    done = 0
    for batch in filter(len, batches):
        jobs = batch[scaled.product[batch].argsort(kind="stable")]
        campaigns = _campaigns(scaled.product[jobs], len(ends))
        _place_campaigns(
            scaled.tables, scaled.calendars, scaled.run, ends, campaigns, jobs, placed[done:], lines[done:]
        )
        done += len(batch)
    return [repaired(scaled, order) for order in _appended(start, placed, lines)]


def _campaigns(products: Ints, lines: int) -> Vector[Campaign]:
    """One for each product. On several lines, none is more than half of one line's share of the batch."""
    edges = [0, *(np.flatnonzero(np.diff(products)) + 1).tolist(), len(products)]
    cuts = [0]
    for first, end in pairwise(edges):
        parts = 1 if lines == 1 else -(-2 * lines * (end - first) // max(len(products), 2 * lines))
        length, longer = divmod(end - first, parts)
        for part in range(parts):
            cuts.append(cuts[-1] + length + (1 if part < longer else 0))
    campaigns = Campaign.zeros(len(cuts) - 1)
    campaigns["first"], campaigns["end"] = cuts[:-1], cuts[1:]
    return campaigns


@kernel
def _place_campaigns(
    tables: JointTable,
    calendars: Calendars,
    run: Table[np.int64],
    ends: Vector[LineEnd],
    campaigns: Vector[Campaign],
    jobs: Ints,
    placed: Ints,
    lines: Ints,
) -> None:
    """Fill in the jobs in the order that they are placed, and the line of each."""
    _free_all(ends)
    done = 0
    while done < len(jobs):
        line = _first_free_line(ends)
        end = ends[line]
        chosen = _cheapest_campaign(tables, run, line, end.last_job, campaigns, jobs)
        if chosen < 0:
            end.is_stuck = True
            continue
        campaign = campaigns[chosen]
        length = tables.time[tables.row[line, end.last_job], tables.column[jobs[campaign.first]]]
        # The jobs that this line cannot make stay in the campaign.
        waiting = campaign.first
        for job in jobs[campaign.first : campaign.end]:
            if run[line, job] == FORBIDDEN:
                jobs[waiting] = job
                waiting += 1
            else:
                placed[done] = job
                lines[done] = line
                done += 1
                length += run[line, job]
                end.last_job = job
        campaign.end = waiting
        end.free, end.upcoming_break = work_until(calendars.breaks, end.upcoming_break, end.free, length)
        if campaign.first < campaign.end:
            _free_all(ends)


@inlined
def _free_all(ends: Vector[LineEnd]) -> None:
    for line in range(len(ends)):
        ends[line].is_stuck = False


@inlined
def _first_free_line(ends: Vector[LineEnd]) -> int:
    first = -1
    for line in range(len(ends)):
        if not ends[line].is_stuck and (first < 0 or ends[line].free < ends[first].free):
            first = line
    return first


@inlined
def _cheapest_campaign(
    tables: JointTable,
    run: Table[np.int64],
    line: int,
    last_job: int,
    campaigns: Vector[Campaign],
    jobs: Ints,
) -> int:
    """It is -1 if the line can begin none."""
    costs = tables.cost[tables.row[line, last_job]]
    chosen, least = -1, FORBIDDEN + 1
    for number in range(len(campaigns)):
        if campaigns[number].first < campaigns[number].end:
            job = jobs[campaigns[number].first]
            if run[line, job] != FORBIDDEN and costs[tables.column[job]] < least:
                chosen = number
                least = costs[tables.column[job]]
    return chosen


def repaired(scaled: Tabulated, order: Ints) -> Ints:
    """The order with the pinned jobs at its ends, and each job put off until its predecessors are done."""
    workload = scaled.workload
    head = [] if workload.first is None else [workload.first]
    tail = [] if workload.last in (None, workload.first) else [workload.last]
    if head or tail:
        order = np.concatenate([head, order[~np.isin(order, head + tail)], tail]).astype(np.int64)
    if not len(workload.precedences):
        return order
    pairs = order.argsort()[workload.precedences]
    if (pairs[:, 0] < pairs[:, 1]).all():
        return order
    return np.asarray(order[_topological(pairs, len(order))])


def _topological(pairs: Ints, count: int) -> list[int]:
    """The places from 0 up, each put off until the first of every pair that ends in it has come."""
    earlier, later = pairs.T
    waiting = np.bincount(later, minlength=count)
    followers = np.split(later[earlier.argsort()], np.bincount(earlier, minlength=count).cumsum()[:-1])
    ready = np.flatnonzero(waiting == 0).tolist()
    places = []
    while ready:
        place = heapq.heappop(ready)
        places.append(place)
        for follower in followers[place].tolist():
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(ready, follower)
    return places
