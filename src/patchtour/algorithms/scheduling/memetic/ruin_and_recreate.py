"""Ruin and recreate, after Christiaens and Vanden Berghe (2020), by campaigns.

A few strings of jobs are taken out, from lines and times at which they could serve each other. Each product's
jobs then go back, together or in parts, where they add least. That merges, splits and moves campaigns, and
exchanges them between lines. Of equally good places the latest is taken, which leaves most room for the rest.

Putting one batch back takes a pass over the whole plan, at a few nanoseconds for each place.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.memetic.chance import (
    below,
    fraction,
    job_of,
    mostly_small,
    near_job,
    random_bits,
    threshold,
)
from patchtour.algorithms.scheduling.memetic.pricing import added_to_tail, least_added
from patchtour.algorithms.scheduling.memetic.retiming import (
    begin_run,
    confirm,
    count_try,
    leeway,
    note_positions,
    record,
    retime,
)
from patchtour.algorithms.scheduling.memetic.timetable import (
    NEVER,
    ON_THE_AXIS,
    ExactSums,
    JobKey,
    JobTerms,
    Plant,
    Sums,
    Timetable,
    campaign_end,
    listed,
    penalty,
    terms_on,
)
from patchtour.algorithms.scheduling.timing import finish_without_breaks
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Table, inlined, kernel, signed, subkernel

_MOST_REMOVED = 96
_UNCHANGED = 2**40
_MOST_STRINGS = 4
_MOST_CAMPAIGNS = 4
"""In a string. Without campaigns, it has up to twice as many jobs."""
_BLINK = 50
"""One in so many good places is overlooked, so that the same jobs need not go back the same way."""


class Workbench(NamedTuple):
    """The plan as it was before the ruin, and the jobs that are out."""

    order: Table[JobKey]
    sums: Table[Sums]
    exact: Table[ExactSums]
    ends: Ints
    changed: Ints
    """For each line, the first place that differs."""
    removed: Ints
    ranks: Ints

    @classmethod
    def beside(cls, table: Timetable) -> "Workbench":
        removed, ranks = np.zeros((2, _MOST_REMOVED), dtype=np.int64)
        order, sums, exact = (
            JobKey.zeros(*table.order.shape),
            Sums.zeros(*table.sums.shape),
            table.exact.copy(),
        )
        return cls(order, sums, exact, table.ends.copy(), table.ends.copy(), removed, ranks)


class BatchTimes(NamedTuple):
    """Some jobs of one product, run one after another on one line."""

    length: float
    ready: float
    """The earliest finish that their releases allow."""
    latest_start: float
    """If they start later, one of them is late."""
    cost: float
    """That of the changeovers between them, and of running them there."""


@kernel
def ruin_and_recreate(plant: Plant, table: Timetable, bench: Workbench, work: int, has_twins: bool) -> None:
    """Try until the work is done."""
    counters = table.counters[0]
    standing = begin_run(plant, table)
    for line in range(len(table.ends)):
        bench.changed[line] = 0
    _conclude(plant, table, bench, bool(len(table.ends)))
    until = counters.work + work
    while counters.work < until:
        count_try(counters, standing)
        removed = bench.removed[: _ruin(plant, table, bench, has_twins)]
        _sort(plant, table, removed, bench.ranks)
        _change_whims(plant, table, removed)
        change = _close_up(plant, table, bench)
        allowed = threshold(table)
        is_kept = _recreate(plant, table, bench, removed, change, allowed + leeway(plant, table))
        if is_kept and plant.has_rules:
            is_kept = confirm(plant, table, allowed)
        _conclude(plant, table, bench, is_kept)
        if is_kept:
            standing = record(plant, table)
        elif plant.has_rules:
            for job in removed:
                table.states[job].whim = table.states[job].former_whim


@subkernel
def _conclude(plant: Plant, table: Timetable, bench: Workbench, is_kept: bool) -> None:
    """Make the timetable and the bench the same again, by copying the places that differ."""
    for line in range(len(table.ends)):
        first = bench.changed[line]
        if first == _UNCHANGED:
            continue
        if is_kept:
            end = bench.ends[line] = table.ends[line]
            _copy_places(plant, table, bench, line, first, end)
            note_positions(table, line, max(first, 1), end)
        else:
            end = table.ends[line] = bench.ends[line]
            _copy_places(plant, bench, table, line, first, end)
        bench.changed[line] = _UNCHANGED
        table.counters[0].work += 4 * (end - first) + first


@inlined
def _copy_places(
    plant: Plant,
    source: Timetable | Workbench,
    target: Timetable | Workbench,
    line: int,
    first: int,
    end: int,
) -> None:
    for place in range(first):
        target.sums[line, place].least_slack = source.sums[line, place].least_slack
    for place in range(first, end + 1):
        target.order[line, place] = source.order[line, place]
        target.sums[line, place] = source.sums[line, place]
    if plant.has_rules:
        for place in range(first, end + 1):
            target.exact[line, place] = source.exact[line, place]


@inlined
def _retime_changed(plant: Plant, table: Timetable, bench: Workbench, line: int, first: int) -> None:
    bench.changed[line] = min(bench.changed[line], retime(plant, table, line, first))


# The ruin.


@inlined
def _ruin(plant: Plant, table: Timetable, bench: Workbench, has_twins: bool) -> int:
    """Mark the jobs of some strings as removed, and return how many there are."""
    counters, removed_mark = table.counters[0], len(table.best)
    job = seed = below(counters, len(table.best))
    count = 0
    for _ in range(1 + below(counters, _MOST_STRINGS)):
        line = table.where[job].line
        first, last = _string_around(table, bench, job, has_twins)
        first = max(first, 1 + plant.pinned_first[line])
        last = min(last, bench.ends[line] - 1 - plant.pinned_last)
        for place in range(first, last + 1):
            taken = signed(table.order[line, place].job)
            if taken != removed_mark and count < _MOST_REMOVED and not _has_precedences(plant, taken):
                bench.removed[count] = taken
                count += 1
                table.order[line, place].job = removed_mark
                bench.changed[line] = min(bench.changed[line], place)
        counters.work += 250
        job = _partner(plant, table, seed, has_twins)
    return count


@inlined
def _string_around(table: Timetable, bench: Workbench, job: int, has_twins: bool) -> tuple[int, int]:
    """Its first place and its last. It grows by a campaign at a time, and as a rule ends with whole ones."""
    counters, line = table.counters[0], table.where[job].line
    order = bench.order[line]
    first = last = table.where[job].place
    bits = random_bits(counters)
    growth = mostly_small(counters, _MOST_CAMPAIGNS) if has_twins else below(counters, 2 * _MOST_CAMPAIGNS)
    for _ in range(growth):
        if below(counters, 2):
            last = min(campaign_end(order, last, 1) + 1, bench.ends[line] - 1)
        else:
            first = max(campaign_end(order, first, -1) - 1, 1)
    if bits & 0b000111:
        first = campaign_end(order, first, -1)
    if bits & 0b111000:
        last = campaign_end(order, last, 1)
    return first, last


@inlined
def _partner(plant: Plant, table: Timetable, seed: int, has_twins: bool) -> int:
    """A job of the same product, of a near one, or of any. Of a few such, it is the nearest in time."""
    counters, product = table.counters[0], signed(plant.keys[0, seed].product)
    kind = below(counters, 8)
    draws = 1 if kind < 2 else 2 if kind < 6 else 8
    nearest, least_apart = seed, NEVER
    for _ in range(draws):
        if kind < 2 and has_twins:
            job = job_of(plant, counters, product)
        elif kind < 6:
            job = near_job(plant, counters, product)
        else:
            job = below(counters, len(table.best))
        apart = abs(_finish_of(plant, table, job) - _finish_of(plant, table, seed))
        if apart < least_apart:
            nearest, least_apart = job, apart
    return nearest


@inlined
def _finish_of(plant: Plant, table: Timetable, job: int) -> float:
    position = table.where[job]
    if plant.has_rules:
        return float(table.exact[position.line, position.place].finish)
    return float(table.sums[position.line, position.place].finish)


@inlined
def _has_precedences(plant: Plant, job: int) -> bool:
    """Such jobs stay, and only exchanges move them."""
    if not len(plant.successors.items):
        return False
    return len(listed(plant.successors, job)) + len(listed(plant.predecessors, job)) > 0


@inlined
def _close_up(plant: Plant, table: Timetable, bench: Workbench) -> float:
    """Drop the marked jobs from their lines. Returns the change in energy."""
    change, removed_mark = 0.0, len(table.best)
    for line in range(len(table.ends)):
        order, first, end = table.order[line], bench.changed[line], table.ends[line]
        if first == _UNCHANGED:
            continue
        new_end = first
        for place in range(first, end):
            if order[place].job != removed_mark:
                order[new_end] = order[place]
                new_end += 1
        order[new_end] = order[end]
        table.ends[line] = new_end
        _retime_changed(plant, table, bench, line, first)
        new, old = table.sums[line, new_end], bench.sums[line, end]
        change += new.cost + new.penalty - old.cost - old.penalty
        if plant.has_rules:
            change += table.exact[line, new_end].run_cost - bench.exact[line, end].run_cost
    return change


@inlined
def _change_whims(plant: Plant, table: Timetable, removed: Ints) -> None:
    """Now and then, the jobs come back with another liking for cleans and for the crew, or with none."""
    if not plant.has_rules:
        return
    counters = table.counters[0]
    is_changed = below(counters, 4) == 0
    whim = 2 * fraction(counters) - 1 if below(counters, 3) == 0 else 0.0
    for job in removed:
        state = table.states[job]
        state.former_whim = state.whim
        if is_changed:
            state.whim = whim


# The recreation.


@inlined
def _sort(plant: Plant, table: Timetable, removed: Ints, ranks: Ints) -> None:
    """By insertion: the products in a random order, and each one's jobs by due time."""
    salt = random_bits(table.counters[0]) | 1
    for place in range(len(removed)):
        job = removed[place]
        rank = (signed(plant.keys[0, job].product) + 1) * salt * salt >> 20 & 0xFFFFF
        while place and (ranks[place - 1], _due(plant, removed[place - 1])) > (rank, _due(plant, job)):
            removed[place] = removed[place - 1]
            ranks[place] = ranks[place - 1]
            place -= 1
        removed[place] = job
        ranks[place] = rank
    table.counters[0].work += len(removed) * (20 + len(removed))


@inlined
def _due(plant: Plant, job: int) -> float:
    return _limit(plant.terms[ON_THE_AXIS, job])


@inlined
def _limit(terms: JobTerms) -> float:
    return min(terms.due, terms.deadline)


@inlined
def _recreate(
    plant: Plant, table: Timetable, bench: Workbench, removed: Ints, change: float, allowed: float
) -> bool:
    """Put the jobs back, unless the whole change reaches what is allowed.

    Where a batch has no place, its first job is tried alone.
    """
    done, takes_one = 0, False
    while done < len(removed):
        count = 1 if takes_one else _batch_size(plant, table, removed[done:])
        batch = removed[done : done + count]
        added, line, place = _best_place(plant, table, batch, allowed - change)
        takes_one = line < 0
        if line >= 0:
            _insert(plant, table, batch, line, place)
            _retime_changed(plant, table, bench, line, place)
            done += count
            change += added
        elif count == 1:
            return False
    return True


@inlined
def _batch_size(plant: Plant, table: Timetable, waiting: Ints) -> int:
    """How many jobs go back together: all of a product, those of one due time, or any number."""
    kind = below(table.counters[0], 8)
    by_due_time = 4 <= kind < 6
    count = 1
    while count < len(waiting) and plant.keys[0, waiting[count]].product == plant.keys[0, waiting[0]].product:
        if by_due_time and _due(plant, waiting[count]) != _due(plant, waiting[0]):
            break
        count += 1
    return count if kind < 6 else 1 + below(table.counters[0], count)


@subkernel
def _best_place(plant: Plant, table: Timetable, batch: Ints, room: float) -> tuple[float, int, int]:
    """What the batch adds at least, with its line and place. The line is -1 if that is not below `room`."""
    lines, tie = len(table.ends), 1e-9 * table.settings[0].temperature
    first_line = below(table.counters[0], lines)
    best, best_line, best_place = room, -1, 0
    table.counters[0].work += 40
    for step in range(lines):
        line = first_line + step if first_line + step < lines else first_line + step - lines
        best, place = _best_place_on(plant, table, batch, line, best, tie)
        if place:
            best_line, best_place = line, place
    return best + tie, best_line, best_place


@inlined
def _best_place_on(
    plant: Plant, table: Timetable, batch: Ints, line: int, best: float, tie: float
) -> tuple[float, int]:
    """The same on one line, from its end backwards. The place is 0 if none beats `best`."""
    order, sums, terms, end = table.order[line], table.sums[line], terms_on(plant, line), table.ends[line]
    cost, time, barred, rate = plant.cost, plant.time, table.settings[0].barred, table.settings[0].least_rate
    row, column = plant.keys[line, batch[0]].row, plant.keys[line, batch[0]].column
    times = _batch_times(plant, batch, line, barred)
    work, best_place = 20 + 5 * len(batch) + 3 * end, 0
    last_place = end - plant.pinned_last if times.length < NEVER else 0
    for place in range(last_place, plant.pinned_first[line], -1):
        before, after = sums[place - 1], sums[place]
        row_before, column_after = order[place - 1].row, order[place].column
        added = min(cost[row_before, column], barred) + min(cost[row, column_after], barred) + times.cost
        added -= after.cost - before.cost
        if added >= best and sums[end].penalty == before.penalty:
            continue

        start = before.finish + time[row_before, column]
        finish = max(start + times.length, times.ready)
        setup = float(time[row, column_after])
        shift = finish_without_breaks(finish, setup, after.ready - after.run, after.run) - after.finish
        tail = least_added(sums, place, end, shift, after.least_slack, rate)
        work += 5
        if added + tail + rate * max(start - times.latest_start, 0.0) >= best:
            continue

        stop = 0.0
        for job in batch:
            start = finish_without_breaks(start, stop, terms[job].release, plant.run[line, job])
            added += penalty(terms[job], start)
            stop = float(time[row, column])
        work += 25 + 3 * len(batch)
        if added + tail >= best or not below(table.counters[0], _BLINK):
            continue

        tail, steps = added_to_tail(terms, order, sums, place, end, shift, best - added)
        work += 15 + 3 * steps
        if added + tail < best:
            best = added + tail - tie
            best_place = place
    table.counters[0].work += work
    return best, best_place


@inlined
def _batch_times(plant: Plant, batch: Ints, line: int, barred: float) -> BatchTimes:
    """Its length is at least `NEVER` if the line cannot make one of the jobs."""
    terms, key = terms_on(plant, line), plant.keys[line, batch[0]]
    cost = (len(batch) - 1) * min(plant.cost[key.row, key.column], barred)
    length = ready = stop = 0.0
    latest_start = NEVER
    for job in batch:
        length += stop + plant.run[line, job]
        ready = finish_without_breaks(ready, stop, terms[job].release, plant.run[line, job])
        latest_start = min(latest_start, _limit(terms[job]) - length)
        stop = float(plant.time[key.row, key.column])
        if len(plant.run_cost):
            cost += plant.run_cost[line, job]
    return BatchTimes(length, ready, latest_start, cost)


@inlined
def _insert(plant: Plant, table: Timetable, batch: Ints, line: int, first: int) -> None:
    order = table.order[line]
    for place in range(table.ends[line], first - 1, -1):
        order[place + len(batch)] = order[place]
    for offset, job in enumerate(batch):
        order[first + offset] = plant.keys[line, job]
    table.ends[line] += len(batch)
