"""Ruin and recreate, after Christiaens and Vanden Berghe (2020), by campaigns.

A few strings of jobs are taken out, from lines and times at which they could serve each other. Each product's
jobs then go back, together or in parts, where they add least. That merges, splits and moves campaigns, and
exchanges them between lines. Of equally good places the latest is taken, which leaves most room for the rest.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.memetic.timetable import (
    BARRED,
    COLUMN,
    COST,
    DEADLINE,
    DUE,
    FINISH,
    JOB,
    LEAST_RATE,
    LEAST_SLACK,
    NEVER,
    PENALTY,
    PRODUCT,
    READY,
    RELEASE,
    ROW,
    RUN,
    TEMPERATURE,
    WORK,
    Plant,
    Timetable,
    added_to_tail,
    below,
    campaign_end,
    count_try,
    least_added,
    near_job,
    penalty,
    random_bits,
    record,
    retime,
    settle,
    signed,
    threshold,
)
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Cube, inlined, kernel, subkernel

_MOST_REMOVED = 96
_UNCHANGED = 2**40
_MOST_STRINGS = 4
_MOST_CAMPAIGNS = 4
"""In a string. Without campaigns, it has up to twice as many jobs."""
_BLINK = 50
"""One in so many good places is overlooked, so that the same jobs need not go back the same way."""


class Workbench(NamedTuple):
    """The plan as it was before the ruin, and the jobs that are out."""

    order: Cube[np.uint32]
    at: Cube[np.float64]
    ends: Ints
    changed: Ints
    """For each line, the first place that differs."""
    removed: Ints
    ranks: Ints

    @classmethod
    def beside(cls, table: Timetable) -> "Workbench":
        removed, ranks = np.zeros((2, _MOST_REMOVED), dtype=np.int64)
        return cls(
            np.zeros_like(table.order),
            np.zeros_like(table.at),
            table.ends.copy(),
            table.ends.copy(),
            removed,
            ranks,
        )


@kernel
def ruin_and_recreate(plant: Plant, table: Timetable, bench: Workbench, work: int, has_twins: bool) -> None:
    """Try until the work is done."""
    counters, state = table.counters, record(table)
    for line in range(len(table.ends)):
        bench.changed[line] = 0
    _conclude(plant, table, bench, state >= 0)
    work += counters[WORK]
    while counters[WORK] < work:
        count_try(counters, state)
        count = _ruin(plant, table, bench, has_twins)
        _sort(plant, table, bench, count)
        change = _recreate(plant, table, bench, count, _close_up(plant, table, bench))
        _conclude(plant, table, bench, change < NEVER)
        if change < NEVER:
            state = record(table)


@inlined
def _recreate(plant: Plant, table: Timetable, bench: Workbench, count: int, change: float) -> float:
    """Put the jobs back, and return the whole change; or `NEVER` as soon as that is above the threshold."""
    allowed, done, is_split = threshold(table), signed(0), False
    while done < count:
        batch = bench.removed[
            done : done + (1 if is_split else _batch(plant, table, bench.removed, done, count))
        ]
        added, line, place = _best_place(plant, table, batch, allowed - change)
        is_split = line < 0
        if is_split and len(batch) == 1:
            return NEVER
        if not is_split:
            _insert(plant, table, batch, line, place)
            bench.changed[line], done, change = (
                min(bench.changed[line], place),
                done + len(batch),
                change + added,
            )
    return change


@subkernel
def _conclude(plant: Plant, table: Timetable, bench: Workbench, is_kept: bool) -> None:
    """Make the timetable and the bench the same again."""
    order, at, ends = (table.order, table.at, table.ends) if is_kept else (bench.order, bench.at, bench.ends)
    to_order, to_at = (bench.order, bench.at) if is_kept else (table.order, table.at)
    for line in range(len(ends)):
        first, end = bench.changed[line], ends[line]
        if first == _UNCHANGED:
            continue
        for place in range(first):
            to_at[line, place, LEAST_SLACK] = at[line, place, LEAST_SLACK]
        for place in range(first, end + 1):
            for key in range(4):
                to_order[line, place, key] = order[line, place, key]
            for column in range(11):
                to_at[line, place, column] = at[line, place, column]
        table.ends[line], bench.ends[line], bench.changed[line] = end, end, _UNCHANGED
        settle(plant, table, line, max(first, 1), end if is_kept else 0)
        table.counters[WORK] += 4 * (end - first) + first


@inlined
def _ruin(plant: Plant, table: Timetable, bench: Workbench, has_twins: bool) -> int:
    """Mark the jobs of some strings as removed, and return how many there are."""
    counters, size, count = table.counters, len(table.best), 0
    job = seed = below(counters, size)
    for _ in range(1 + below(counters, _MOST_STRINGS)):
        line, first = table.where[job, 0], table.where[job, 1]
        order, bits = bench.order[line], random_bits(counters)
        last = first
        for _ in range(
            below(counters, 1 + below(counters, _MOST_CAMPAIGNS))
            if has_twins
            else below(counters, 2 * _MOST_CAMPAIGNS)
        ):
            if below(counters, 2):
                last = min(campaign_end(order, last, 1) + 1, bench.ends[line] - 1)
            else:
                first = max(campaign_end(order, first, -1) - 1, 1)
        first = campaign_end(order, first, -1) if bits & 7 else first
        last = campaign_end(order, last, 1) if bits & 56 else last
        for place in range(
            max(first, 1 + plant.pinned_first), min(last + 1, bench.ends[line] - plant.pinned_last)
        ):
            taken = signed(table.order[line, place, JOB])
            if taken < size and count < _MOST_REMOVED and not _is_related(plant, taken, size):
                bench.removed[count], count = taken, count + 1
                table.order[line, place, JOB], bench.changed[line] = size, min(bench.changed[line], place)
        counters[WORK] += 250
        job = _partner(plant, table, seed, has_twins)
    return count


@inlined
def _partner(plant: Plant, table: Timetable, seed: int, has_twins: bool) -> int:
    """A job of the same product, of a near one, or of any; at about the same time."""
    counters, members, where = table.counters, plant.members, table.where
    product, kind = signed(plant.keys[0, seed, PRODUCT]), below(counters, 8)
    best, apart = seed, NEVER
    for _ in range(1 if kind < 2 else 2 if kind < 6 else 8):
        if kind < 2 and has_twins:
            job = members[members[product] + below(counters, members[product + 1] - members[product])]
        else:
            job = near_job(plant, counters, product) if kind < 6 else below(counters, len(table.best))
        lapse = abs(
            table.at[where[job, 0], where[job, 1], FINISH] - table.at[where[seed, 0], where[seed, 1], FINISH]
        )
        if lapse < apart:
            best, apart = job, lapse
    return best


@inlined
def _is_related(plant: Plant, job: int, size: int) -> bool:
    """Jobs with precedences stay, and only exchanges move them."""
    related = plant.related
    return len(related) > 0 and (
        related[job] < related[job + 1] or related[size + job] < related[size + job + 1]
    )


@inlined
def _close_up(plant: Plant, table: Timetable, bench: Workbench) -> float:
    """Drop the marked jobs from their lines. Returns the change in energy."""
    change = 0.0
    for line in range(len(table.ends)):
        order, kept, end = table.order[line], bench.changed[line], table.ends[line]
        if kept == _UNCHANGED:
            continue
        for place in range(kept, end + 1):
            if order[place, JOB] < len(table.best) or place == end:
                for key in range(4):
                    order[kept, key] = order[place, key]
                kept += 1
        table.ends[line] = kept - 1
        retime(plant, table, line, bench.changed[line])
        new, old = table.at[line, kept - 1], bench.at[line, end]
        change += new[COST] + new[PENALTY] - old[COST] - old[PENALTY]
    return change


@inlined
def _sort(plant: Plant, table: Timetable, bench: Workbench, count: int) -> None:
    """The products in a random order, and each one's jobs by due time."""
    removed, ranks, salt = bench.removed, bench.ranks, random_bits(table.counters) | 1
    for at in range(count):
        job = removed[at]
        rank, due = (
            (signed(plant.keys[0, job, PRODUCT]) + 1) * salt * salt >> 20 & 0xFFFFF,
            _due(plant, job),
        )
        while at and (ranks[at - 1] > rank or (ranks[at - 1] == rank and _due(plant, removed[at - 1]) > due)):
            removed[at], ranks[at], at = removed[at - 1], ranks[at - 1], at - 1
        removed[at], ranks[at] = job, rank
    table.counters[WORK] += count * (20 + count)


@inlined
def _due(plant: Plant, job: int) -> float:
    return float(min(plant.jobs[job, DUE], plant.jobs[job, DEADLINE]))


@inlined
def _batch(plant: Plant, table: Timetable, removed: Ints, first: int, count: int) -> int:
    """How many jobs go back together: all of a product, those of one due time, or any number."""
    kind, end = below(table.counters, 8), first + 1
    while end < count and plant.keys[0, removed[end], PRODUCT] == plant.keys[0, removed[first], PRODUCT]:
        if 4 <= kind < 6 and _due(plant, removed[end]) != _due(plant, removed[first]):
            break
        end += 1
    return end - first if kind < 6 else 1 + below(table.counters, end - first)


@subkernel
def _best_place(plant: Plant, table: Timetable, batch: Ints, room: float) -> tuple[float, int, int]:
    """What the batch adds at least, with its line and place; or a line of -1 if that is more than `room`."""
    cost, time, jobs, counters = plant.cost, plant.time, plant.jobs, table.counters
    barred, rate = table.settings[BARRED], table.settings[LEAST_RATE]
    best, best_line, best_place, lines = room, -1, 0, len(table.ends)
    turn, work, tie = below(counters, lines), 40, 1e-9 * table.settings[TEMPERATURE]
    for step in range(lines):
        line = turn + step - lines * (turn + step >= lines)
        order, at, end, run = table.order[line], table.at[line], table.ends[line], plant.run[line]
        row, column = plant.keys[line, batch[0], ROW], plant.keys[line, batch[0], COLUMN]
        within = (len(batch) - 1) * min(cost[row, column], barred)
        # The batch takes `length`, ends no sooner than `ready`, and is late if it starts after `latest`.
        length, ready, latest = -float(time[row, column]), 0.0, NEVER
        for job in batch:
            length += time[row, column] + run[job]
            ready = max(ready + time[row, column] * (job != batch[0]), jobs[job, RELEASE]) + run[job]
            latest = min(latest, _due(plant, job) - length)
        work += 20 + 5 * len(batch) + 3 * end
        for place in range(end - plant.pinned_last if length < NEVER else 0, plant.pinned_first, -1):
            before, after = order[place - 1, ROW], order[place, COLUMN]
            added = min(cost[before, column], barred) + min(cost[row, after], barred) + within
            added -= at[place, COST] - at[place - 1, COST]
            if added >= best and at[end, PENALTY] == at[place - 1, PENALTY]:
                continue
            start = at[place - 1, FINISH] + time[before, column]
            shift = (
                max(max(start + length, ready) + time[row, after] + at[place, RUN], at[place, READY])
                - at[place, FINISH]
            )
            tail = least_added(at, place, end, shift, at[place, LEAST_SLACK], rate)
            work += 5
            if added + tail + rate * max(start - latest, 0.0) >= best:
                continue
            for job in batch:
                start = max(start, jobs[job, RELEASE]) + run[job]
                added, start = added + penalty(jobs, job, start), start + time[row, column]
            work += 25 + 3 * len(batch)
            if added + tail >= best or not below(counters, _BLINK):
                continue
            tail, steps = added_to_tail(jobs, order, at, place, end, shift, best - added)
            work += 15 + 3 * steps
            if added + tail < best:
                best, best_line, best_place = added + tail - tie, line, place
    counters[WORK] += work
    return best + tie if best_line >= 0 else NEVER, best_line, best_place


@inlined
def _insert(plant: Plant, table: Timetable, batch: Ints, line: int, first: int) -> None:
    order, size = table.order[line], len(batch)
    for place in range(table.ends[line], first - 1, -1):
        for key in range(4):
            order[place + size, key] = order[place, key]
    for at in range(size):
        for key in range(4):
            order[first + at, key] = plant.keys[line, batch[at], key]
    table.ends[line] += size
    retime(plant, table, line, first)
