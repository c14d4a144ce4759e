"""Exchanging two neighbouring stretches of a line, which is the 3-opt move that reverses nothing.

One stretch is drawn at random. Every length of the other is then tried in one sweep, which takes a few
nanoseconds for each, and the best is made if it is below the annealing threshold. The descent makes the same
sweeps at each new changeover, and swaps of two jobs too. It skips moves that add much to the changeovers
(Subramanian and Farias, 2017).
"""

import numpy as np

from patchtour.algorithms.scheduling.memetic.timetable import (
    BARRED,
    COLUMN,
    COST,
    DEAREST,
    FINISH,
    IS_NEW,
    JOB,
    LEAST_RATE,
    LEAST_SLACK,
    NEVER,
    PENALTY,
    PRODUCT,
    READY,
    ROW,
    RUN,
    SLACK,
    TEMPERATURE,
    WAITED,
    WORK,
    Plant,
    Timetable,
    added_to_tail,
    below,
    campaign_end,
    count_try,
    least_added,
    near_job,
    passed_on,
    penalty,
    random_bits,
    record,
    retime,
    settle,
    signed,
    threshold,
)
from patchtour.model.numbers import Array
from patchtour.runtime.kernels import inlined, kernel, subkernel

_LONGEST_SWEEP = 200
_SHORT = 12
"""The longest stretch that is moved without a reason to, such as a cheap changeover that closes its gap."""
_GUIDED = 4
_SLICE = 10_000_000


@kernel
def exchange(plant: Plant, table: Timetable, work: int, has_twins: bool) -> None:
    """Try moves until the work is done."""
    counters, state = table.counters, record(table)
    work += counters[WORK]
    while counters[WORK] < work:
        count_try(counters, state)
        counters[WORK] += 80
        job, bits = below(counters, len(table.best)), random_bits(counters)
        line, first = table.where[job, 0], table.where[job, 1]
        order, end = table.order[line], table.ends[line]
        by_campaign = has_twins and bits & 12 != 0
        first = campaign_end(order, first, -1) if by_campaign else first
        middle = min(first + 1 + below(counters, 1 + below(counters, _SHORT)), end)
        if bits & 2 and first > 1:  # So that the gap which the stretch leaves is closed cheaply.
            other = near_job(plant, counters, order[first - 1, PRODUCT])
            if table.where[other, 0] == line and table.where[other, 1] > first:
                middle = table.where[other, 1]
        middle = campaign_end(order, middle - 1, 1) + 1 if by_campaign else middle
        change = _move(plant, table, line, first, middle, 1 if bits & 1 else -1, threshold(table))
        if change < NEVER:
            state = record(table)


@kernel
def descend(plant: Plant, table: Timetable, with_swaps: bool) -> bool:
    """On one line, make improving moves at the jobs that are marked as new. Returns whether none is left."""
    size, where, gain = len(table.best), table.where, -1e-6 * table.settings[TEMPERATURE]
    job, idle, line = below(table.counters, size), 0, signed(0)
    while idle < size and table.counters[WORK] < _SLICE:
        job, idle = (job + 1) % size, idle + 1
        if not where[job, IS_NEW]:
            continue
        where[job, IS_NEW], idle, place = 0, 0, where[job, 1]
        near = plant.near[table.order[line, max(place - 1, 1), PRODUCT]]
        for turn in range(-2 * with_swaps, 4 * _SHORT + 2 * min(_GUIDED, len(near))):
            if turn < 0:
                change = _swap(plant, table, place + turn + 1, gain)
            else:
                other = place + (1 + turn // 4) * (1 - (turn & 2))
                if turn >= 4 * _SHORT:
                    other = where[plant.members[plant.members[near[turn // 2 - 2 * _SHORT]]], 1]
                change = _move(
                    plant, table, line, min(place, other), max(place, other), 1 - 2 * (turn & 1), gain
                )
            if change < NEVER:
                where[job, IS_NEW] = 1
                break
    record(table)
    return idle == size


@subkernel
def _move(
    plant: Plant, table: Timetable, line: int, first: int, middle: int, way: int, allowed: float
) -> float:
    """Move a stretch one way to its best place. Returns the change, or `NEVER` if none is below `allowed`."""
    if first == middle or first <= plant.pinned_first or middle > table.ends[line] - plant.pinned_last:
        return NEVER
    change, other = _sweep(plant, table, line, first, middle, way, allowed)
    if not other:
        return NEVER
    order = table.order[line]
    first, middle, last = (first, middle, other) if way > 0 else (other, first, middle)
    for place in first, middle, last:
        table.where[order[place, JOB], IS_NEW] = 1
    _reverse(order, first, middle)
    _reverse(order, middle, last)
    _reverse(order, first, last)
    retime(plant, table, line, first)
    settle(plant, table, line, first, last)
    return change


@inlined
def _reverse(order: Array, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        one, other = order[first + step], order[end - 1 - step]
        for key in range(4):
            one[key], other[key] = other[key], one[key]


@inlined
def _limit(plant: Plant, table: Timetable, line: int, first: int, end: int, way: int) -> int:
    """The nearest place that the stretch cannot pass."""
    limit = (
        min(table.ends[line] - plant.pinned_last, end + _LONGEST_SWEEP)
        if way > 0
        else max(plant.pinned_first, first - 1 - _LONGEST_SWEEP)
    )
    for place in range(first, end if len(plant.related) else first):
        job = signed(table.order[line, place, JOB]) + (0 if way > 0 else len(table.best))
        for other in plant.related[plant.related[job] : plant.related[job + 1]]:
            there = table.where[other, 1]
            if way > 0:
                limit = min(limit, there) if there >= end else limit
            else:
                limit = max(limit, there) if there < first else limit
        table.counters[WORK] += 8
    return limit


@inlined
def _sweep(
    plant: Plant, table: Timetable, line: int, begin: int, until: int, way: int, allowed: float
) -> tuple[float, int]:
    """The best change from moving a stretch one way, and the far end of what it passes; or 0 for none."""
    order, at, end, cost = table.order[line], table.at[line], table.ends[line], plant.cost
    barred, dearest = signed(table.settings[BARRED]), table.settings[DEAREST]
    best, chosen, own_slack, passed_slack = allowed, 0, NEVER, NEVER
    limit = _limit(plant, table, line, begin, until, way)
    row, column = order[until - 1, ROW], order[begin, COLUMN]
    closed = (
        min(cost[order[begin - 1, ROW], order[until, COLUMN]], barred) - _leg(at, begin) - _leg(at, until)
    )
    for place in range(begin, until):
        own_slack = min(own_slack, at[place, SLACK])
    for passed in range(until if way > 0 else begin - 1, limit, way):
        gap, passed_slack = np.uint64(passed + (way > 0)), min(passed_slack, at[np.uint64(passed), SLACK])
        before = gap - np.uint64(1)
        new = min(cost[order[before, ROW], column], barred) + min(cost[row, order[gap, COLUMN]], barred)
        change = closed + new - (at[gap, COST] - at[before, COST])
        if change >= dearest or change >= best + at[end, PENALTY] - at[min(begin, passed) - 1, PENALTY]:
            continue
        first, middle, last = (begin, until, passed + 1) if way > 0 else (passed, begin, until)
        slacks = (own_slack, passed_slack) if way > 0 else (passed_slack, own_slack)
        change += _added(plant, table, line, first, middle, last, slacks, best - change)
        is_idle = abs(change) < 1e-9 * table.settings[TEMPERATURE] and order[first, ROW] == order[middle, ROW]
        if change < best and not is_idle:
            best, chosen = change, last if way > 0 else first
    table.counters[WORK] += 30 + 2 * (until - begin) + 3 * abs(limit - begin)
    return best, chosen


@inlined
def _leg(at: Array, place: int) -> float:
    return float(at[place, COST] - at[place - 1, COST])


@inlined
def _shift(plant: Plant, order: Array, at: Array, tail: int, shift: float, head: int) -> float:
    """That of the job at one place, if it follows that at another, which is itself shifted."""
    arrival = at[tail, FINISH] + shift + plant.time[order[tail, ROW], order[head, COLUMN]] + at[head, RUN]
    return float(max(arrival, at[head, READY]) - at[head, FINISH])


@inlined
def _added(
    plant: Plant,
    table: Timetable,
    line: int,
    first: int,
    middle: int,
    last: int,
    slacks: tuple[float, float],
    room: float,
) -> float:
    """What it adds to the penalties if the stretch from `first` follows that from `middle` up to `last`.

    It may be `NEVER` instead if it is not below `room`.
    """
    order, at, end, rate = table.order[line], table.at[line], table.ends[line], table.settings[LEAST_RATE]
    early = _shift(plant, order, at, first - 1, 0.0, middle)
    late = _shift(plant, order, at, last - 1, passed_on(at, middle, last - 1, early), first)
    shift = _shift(plant, order, at, middle - 1, passed_on(at, first, middle - 1, late), last)
    tail = least_added(at, last, end, shift, at[last, LEAST_SLACK], rate)
    ahead = least_added(at, middle, last - 1, early, slacks[1], rate)
    table.counters[WORK] += 25
    if ahead + least_added(at, first, middle - 1, late, slacks[0], rate) + tail >= room:
        return NEVER
    # The stretch that is put off is the likelier to cost more than its bound, so it is priced first.
    behind, _ = _shifted(plant, order, at, first, middle, late, room - ahead - tail)
    table.counters[WORK] += 20 + 2 * (middle - first)
    if ahead + behind + tail >= room:
        return NEVER
    ahead, early = _shifted(plant, order, at, middle, last, early, room - behind - tail)
    table.counters[WORK] += 20 + 2 * (last - middle)
    if ahead + behind + tail >= room:
        return NEVER
    behind, late = _shifted(
        plant, order, at, first, middle, _shift(plant, order, at, last - 1, early, first), NEVER
    )
    shift = _shift(plant, order, at, middle - 1, late, last)
    tail, steps = added_to_tail(plant.jobs, order, at, last, end, shift, room - ahead - behind)
    table.counters[WORK] += 30 + 3 * (middle - first + steps)
    return ahead + behind + tail


@inlined
def _swap(plant: Plant, table: Timetable, place: int, allowed: float) -> float:
    """Swap the job at this place with the first for which the change is below `allowed`, and return that."""
    order, at, end, line = table.order[0], table.at[0], table.ends[0], signed(0)
    barred = signed(table.settings[BARRED])
    for other in range(max(place - _LONGEST_SWEEP, 1), min(place + _LONGEST_SWEEP, end)):
        one, two = min(place, other), max(place, other)
        if two - one < 2 or one <= plant.pinned_first or two >= end - plant.pinned_last:
            continue
        change = 0.0
        for tail, head in (one - 1, two), (two, one + 1), (two - 1, one), (one, two + 1):
            change += min(plant.cost[order[tail, ROW], order[head, COLUMN]], barred) - _leg(at, head)
        table.counters[WORK] += 8
        if change >= table.settings[DEAREST]:
            continue
        tail, shift = one - 1, 0.0
        for first, until in (two, two + 1), (one + 1, two), (one, one + 1):
            added, shift = _shifted(
                plant, order, at, first, until, _shift(plant, order, at, tail, shift, first), NEVER
            )
            change, tail = change + added, until - 1
        added, steps = added_to_tail(
            plant.jobs,
            order,
            at,
            two + 1,
            end,
            _shift(plant, order, at, one, shift, two + 1),
            allowed - change,
        )
        table.counters[WORK] += 50 + 3 * (two - one + steps)
        if change + added < allowed:
            _reverse(order, one, two + 1)
            _reverse(order, one + 1, two)
            for head in one, one + 1, two, two + 1:
                table.where[order[head, JOB], IS_NEW] = 1
            retime(plant, table, line, one)
            settle(plant, table, line, one, two + 1)
            return change + added
    return NEVER


@inlined
def _shifted(
    plant: Plant, order: Array, at: Array, first: int, end: int, shift: float, room: float
) -> tuple[float, float]:
    """What it adds to shift the first of these places, or a value above `room`; and the last one's shift."""
    total, before = 0.0, at[first - 1, PENALTY]
    for place in range(first, end):
        if place > first:
            shift = max(
                shift - at[place, WAITED] + at[place - 1, WAITED], at[place, READY] - at[place, FINISH]
            )
        total += penalty(plant.jobs, order[place, JOB], at[place, FINISH] + shift)
        if shift > 0 and total - at[place, PENALTY] + before > room:
            return NEVER, shift
    return total - at[end - 1, PENALTY] + before, shift
