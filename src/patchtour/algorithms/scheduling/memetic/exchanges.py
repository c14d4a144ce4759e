"""Exchanging two neighbouring stretches of a line, which is the 3-opt move that reverses nothing.

One stretch is drawn at random. Every length of the other is then tried in one sweep, which takes a few
nanoseconds for each, and the best is made if it is below the annealing threshold. The descent makes the same
sweeps at each new changeover, and swaps of two jobs too. It skips moves that add much to the changeovers
(Subramanian and Farias, 2017).
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.memetic.chance import (
    below,
    mostly_small,
    near_job,
    random_bits,
    threshold,
)
from patchtour.algorithms.scheduling.memetic.pricing import (
    added_to_stretch,
    added_to_tail,
    least_added,
    passed_on,
)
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
    JobKey,
    Plant,
    Sums,
    Timetable,
    campaign_end,
    listed,
    terms_on,
)
from patchtour.algorithms.scheduling.timing import finish_without_breaks
from patchtour.runtime.kernels import Vector, inlined, kernel, signed, subkernel

LATER, EARLIER = 1, -1
_LONGEST_SWEEP = 200
_SHORT = 12
"""The longest stretch that is moved without a reason to, such as a cheap changeover that closes its gap."""
_GUIDED = 4
"""The cheap changeovers that the descent tries to make after each job."""
_SLICE = 10_000_000


class Exchange(NamedTuple):
    """The places from `first` up to `middle` change over with those from `middle` up to `last`."""

    first: int
    middle: int
    last: int


@kernel
def exchange(plant: Plant, table: Timetable, work: int, has_twins: bool) -> None:
    """Try moves until the work is done."""
    counters = table.counters[0]
    standing = begin_run(plant, table)
    until = counters.work + work
    while counters.work < until:
        count_try(counters, standing)
        counters.work += 80
        line, first, end, way = _random_stretch(plant, table, has_twins)
        if _move_stretch(plant, table, line, first, end, way, threshold(table)):
            standing = record(plant, table)


@inlined
def _random_stretch(plant: Plant, table: Timetable, has_twins: bool) -> tuple[int, int, int, int]:
    """A line, the first place of a stretch and the one after its last, and the way to move it."""
    counters = table.counters[0]
    position = table.where[below(counters, len(table.best))]
    line, first, order = position.line, position.place, table.order[position.line]
    bits = random_bits(counters)
    way = LATER if bits & 1 else EARLIER
    closes_gap_cheaply = bits & 2 != 0
    takes_whole_campaigns = has_twins and bits & 12 != 0

    if takes_whole_campaigns:
        first = campaign_end(order, first, EARLIER)
    end = min(first + 1 + mostly_small(counters, _SHORT), table.ends[line])
    if closes_gap_cheaply and first > 1:
        follower = table.where[near_job(plant, counters, order[first - 1].product)]
        if follower.line == line and follower.place > first:
            end = follower.place
    if takes_whole_campaigns:
        end = campaign_end(order, end - 1, LATER) + 1
    return line, first, end, way


@kernel
def descend(plant: Plant, table: Timetable, with_swaps: bool) -> bool:
    """On one line without rules, make improving moves at the new jobs. Returns whether none is left."""
    size, counters = len(table.best), table.counters[0]
    job = below(counters, size)
    passed_over = 0
    while passed_over < size and counters.work < _SLICE:
        job = (job + 1) % size
        passed_over += 1
        if table.states[job].is_new:
            passed_over = 0
            table.states[job].is_new = False
            if _improve_at(plant, table, table.where[job].place, with_swaps):
                table.states[job].is_new = True
    record(plant, table)
    return passed_over == size


@inlined
def _improve_at(plant: Plant, table: Timetable, place: int, with_swaps: bool) -> bool:
    """Make the first move that gains something by breaking the changeover before this place."""
    # It is below zero, so that only a real gain passes.
    allowed = -1e-6 * table.settings[0].temperature
    if with_swaps and (_swap(plant, table, place - 1, allowed) or _swap(plant, table, place, allowed)):
        return True
    for length in range(1, _SHORT + 1):
        for other in place + length, place - length:
            if _move_either_way(plant, table, place, other, allowed):
                return True
    product_before = table.order[0, max(place - 1, 1)].product
    for near_product in plant.near[product_before, :_GUIDED]:
        its_first_job = listed(plant.members, near_product)[0]
        if _move_either_way(plant, table, place, table.where[its_first_job].place, allowed):
            return True
    return False


@inlined
def _move_either_way(plant: Plant, table: Timetable, one: int, other: int, allowed: float) -> bool:
    """Move the stretch that lies between two places of the one line."""
    first, end = min(one, other), max(one, other)
    for way in signed(LATER), signed(EARLIER):
        if _move_stretch(plant, table, signed(0), first, end, way, allowed):
            return True
    return False


@inlined
def _move_stretch(
    plant: Plant, table: Timetable, line: int, first: int, end: int, way: int, allowed: float
) -> bool:
    """Move a stretch one way to its best place, if that adds less than is allowed."""
    if first == end or first <= plant.pinned_first[line] or end > table.ends[line] - plant.pinned_last:
        return False
    far_end = _sweep(plant, table, line, first, end, way, allowed + leeway(plant, table))
    if not far_end:
        return False
    move = Exchange(first, end, far_end) if way == LATER else Exchange(far_end, first, end)
    return _commit(plant, table, line, move, allowed)


@subkernel
def _commit(plant: Plant, table: Timetable, line: int, move: Exchange, allowed: float) -> bool:
    """Make a move. Where its price was only an estimate and proves too high, take it back."""
    order = table.order[line]
    for place in move.first, move.middle, move.last:
        table.states[order[place].job].is_new = True
    _make(order, move)
    retime(plant, table, line, move.first)
    if plant.has_rules and not confirm(plant, table, allowed):
        _make(order, Exchange(move.first, move.first + move.last - move.middle, move.last))
        retime(plant, table, line, move.first)
        return False
    note_positions(table, line, move.first, move.last)
    return True


@inlined
def _make(order: Vector[JobKey], move: Exchange) -> None:
    """Three reversals exchange two stretches without scratch space."""
    _reverse(order, move.first, move.middle)
    _reverse(order, move.middle, move.last)
    _reverse(order, move.first, move.last)


@inlined
def _reverse(order: Vector[JobKey], first: int, end: int) -> None:
    for step in range((end - first) // 2):
        one, other = order[first + step], order[end - 1 - step]
        one.job, other.job = other.job, one.job
        one.row, other.row = other.row, one.row
        one.column, other.column = other.column, one.column
        one.product, other.product = other.product, one.product


@inlined
def _sweep(
    plant: Plant, table: Timetable, line: int, begin: int, until: int, way: int, allowed: float
) -> int:
    """Price moving a stretch past one more place at a time. Returns the far end of the best move, or 0."""
    order, sums, settings = table.order[line], table.sums[line], table.settings[0]
    cost, barred = plant.cost, signed(settings.barred)
    limit = _farthest_move(plant, table, line, begin, until, way)
    row, column = order[until - 1].row, order[begin].column
    closing_the_gap = min(cost[order[begin - 1].row, order[until].column], barred)
    taking_out = closing_the_gap - _leg(sums, begin) - _leg(sums, until)
    own_slack = passed_slack = NEVER
    for place in range(begin, until):
        own_slack = min(own_slack, sums[place].slack)

    best, far_end = allowed, 0
    for passed in range(until if way == LATER else begin - 1, limit, way):
        # Unsigned indices spare the test for a negative one.
        after = np.uint64(passed + 1 if way == LATER else passed)
        before = after - np.uint64(1)
        passed_slack = min(passed_slack, sums[np.uint64(passed)].slack)
        new_legs = min(cost[order[before].row, column], barred) + min(cost[row, order[after].column], barred)
        change = taking_out + new_legs - (sums[after].cost - sums[before].cost)
        if change >= settings.dearest:
            continue
        # The move can save no more than the penalty of the places that it shifts.
        if change >= best + sums[table.ends[line]].penalty - sums[min(begin, passed) - 1].penalty:
            continue
        if way == LATER:
            move, slacks = Exchange(begin, until, passed + 1), (own_slack, passed_slack)
        else:
            move, slacks = Exchange(passed, begin, until), (passed_slack, own_slack)
        change += _added_penalty(plant, table, line, move, slacks, best - change)
        changes_nothing = (
            abs(change) < 1e-9 * settings.temperature and order[move.first].row == order[move.middle].row
        )
        if change < best and not changes_nothing:
            best = change
            far_end = move.last if way == LATER else move.first
    table.counters[0].work += 30 + 2 * (until - begin) + 3 * abs(limit - begin)
    return far_end


@inlined
def _farthest_move(plant: Plant, table: Timetable, line: int, first: int, end: int, way: int) -> int:
    """The nearest place that the stretch cannot pass."""
    if way == LATER:
        limit = min(table.ends[line] - plant.pinned_last, end + _LONGEST_SWEEP)
    else:
        limit = max(plant.pinned_first[line], first - 1 - _LONGEST_SWEEP)
    if not len(plant.successors.items):
        return int(limit)
    for place in range(first, end):
        job = signed(table.order[line, place].job)
        if way == LATER:
            for successor in listed(plant.successors, job):
                if table.where[successor].place >= end:
                    limit = min(limit, table.where[successor].place)
        else:
            for predecessor in listed(plant.predecessors, job):
                if table.where[predecessor].place < first:
                    limit = max(limit, table.where[predecessor].place)
        table.counters[0].work += 8
    return int(limit)


@inlined
def _leg(sums: Vector[Sums], place: int) -> float:
    """The cost of the changeover before a place."""
    return float(sums[place].cost - sums[place - 1].cost)


@inlined
def _shift_after(
    plant: Plant, order: Vector[JobKey], sums: Vector[Sums], tail: int, shift: float, head: int
) -> float:
    """How much later the job at place `head` ends if it follows the one at `tail`, which ends `shift`
    later."""
    setup, own = float(plant.time[order[tail].row, order[head].column]), sums[head]
    return float(
        finish_without_breaks(sums[tail].finish + shift, setup, own.ready - own.run, own.run) - own.finish
    )


@inlined
def _added_penalty(
    plant: Plant, table: Timetable, line: int, move: Exchange, slacks: tuple[float, float], room: float
) -> float:
    """What an exchange adds to the penalty. It may be `NEVER` instead if that is not below `room`.

    One stretch is put off, the other is brought forward, and the tail of the line is shifted. Each of the
    three has a bound at first, and they are priced exactly one at a time.
    """
    order, sums, terms = table.order[line], table.sums[line], terms_on(plant, line)
    first, middle, last = move
    end, rate, counters = table.ends[line], table.settings[0].least_rate, table.counters[0]
    forward_shift = _shift_after(plant, order, sums, first - 1, 0.0, middle)
    delay = _shift_after(
        plant, order, sums, last - 1, passed_on(sums, middle, last - 1, forward_shift), first
    )
    tail_shift = _shift_after(plant, order, sums, middle - 1, passed_on(sums, first, middle - 1, delay), last)

    tail = least_added(sums, last, end, tail_shift, sums[last].least_slack, rate)
    forward = least_added(sums, middle, last - 1, forward_shift, slacks[1], rate)
    put_off = least_added(sums, first, middle - 1, delay, slacks[0], rate)
    counters.work += 25
    if forward + put_off + tail >= room:
        return NEVER

    # The stretch that is put off is the likelier to cost more than its bound, so it is priced first.
    put_off, _ = added_to_stretch(terms, order, sums, first, middle, delay, room - forward - tail)
    counters.work += 20 + 2 * (middle - first)
    if forward + put_off + tail >= room:
        return NEVER

    forward, last_shift = added_to_stretch(
        terms, order, sums, middle, last, forward_shift, room - put_off - tail
    )
    counters.work += 20 + 2 * (last - middle)
    if forward + put_off + tail >= room:
        return NEVER

    # The true delay is known only now.
    delay = _shift_after(plant, order, sums, last - 1, last_shift, first)
    put_off, last_shift = added_to_stretch(terms, order, sums, first, middle, delay, NEVER)
    tail_shift = _shift_after(plant, order, sums, middle - 1, last_shift, last)
    tail, steps = added_to_tail(terms, order, sums, last, end, tail_shift, room - forward - put_off)
    counters.work += 30 + 3 * (middle - first + steps)
    return forward + put_off + tail


@subkernel
def _swap(plant: Plant, table: Timetable, place: int, allowed: float) -> bool:
    """Swap the job at this place of the one line with the first for which that adds less than is allowed."""
    order, end, line = table.order[0], table.ends[0], signed(0)
    for other in range(max(place - _LONGEST_SWEEP, 1), min(place + _LONGEST_SWEEP, end)):
        one, two = min(place, other), max(place, other)
        if two - one < 2 or one <= plant.pinned_first[0] or two >= end - plant.pinned_last:
            continue
        if _price_of_swap(plant, table, one, two, allowed) < allowed:
            _reverse(order, one, two + 1)
            _reverse(order, one + 1, two)
            for head in one, one + 1, two, two + 1:
                table.states[order[head].job].is_new = True
            retime(plant, table, line, one)
            note_positions(table, line, one, two + 1)
            return True
    return False


@inlined
def _price_of_swap(plant: Plant, table: Timetable, one: int, two: int, allowed: float) -> float:
    order, sums, terms = table.order[0], table.sums[0], terms_on(plant, 0)
    barred, counters = signed(table.settings[0].barred), table.counters[0]
    change = 0.0
    for tail, head in (one - 1, two), (two, one + 1), (two - 1, one), (one, two + 1):
        change += min(plant.cost[order[tail].row, order[head].column], barred) - _leg(sums, head)
    counters.work += 8
    if change >= table.settings[0].dearest:
        return NEVER
    # The line then runs the second job, the jobs between the two, and the first job.
    tail, shift = one - 1, 0.0
    for first, until in (two, two + 1), (one + 1, two), (one, one + 1):
        shift = _shift_after(plant, order, sums, tail, shift, first)
        added, shift = added_to_stretch(terms, order, sums, first, until, shift, NEVER)
        change += added
        tail = until - 1
    shift = _shift_after(plant, order, sums, one, shift, two + 1)
    added, steps = added_to_tail(terms, order, sums, two + 1, table.ends[0], shift, allowed - change)
    counters.work += 50 + 3 * (two - one + steps)
    return change + added
