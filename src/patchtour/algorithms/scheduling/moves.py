"""The annealer's moves. Each exchanges two segments, of which one may be empty, on one line or between two.

That takes in moving a job or a campaign, swapping two, and exchanging the tails of two lines. A move is drawn
so that it makes a cheap changeover, and its segments often end where campaigns do.
"""

from typing import Any, NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.timetable import (
    BARRED,
    COST,
    EXCESS,
    FINISH,
    JOB,
    LATENESS,
    PER_END,
    PRODUCT,
    TEMPERATURE,
    Plant,
    Timetable,
    arc_energy,
    penalty,
    priced,
    retime,
)
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernel import kernel, subkernel

RANDOM, UPHILL, BEST_FIRST, BEST_SECOND, NOW_LATENESS, NOW_BROKEN, AIM = range(7)
"""The counters of a chain. `NOW_BROKEN` is positive while its plan breaks a rule."""
BY_LATENESS, BY_MAKESPAN, BY_PRICE = range(3)
_LONGEST_SCAN = 100
_LONGEST_REVERSAL = 12


class Neighbourhood(NamedTuple):
    near: Ints
    """For each product, those that are cheap to change to."""
    members: Ints
    """A product's jobs are `members[members[product] : members[product + 1]]`. So are the next two lists."""
    successors: Ints
    predecessors: Ints
    pinned_first: int
    pinned_last: int
    has_twins: bool
    thresholds: Array
    """Exponentially distributed numbers, which are quicker to look up than to compute."""


class Chain(NamedTuple):
    counters: Ints
    best: Ints
    """The line and the place of each job in the best plan so far."""
    spare: Ints


@subkernel
def _bits(counters: Ints) -> int:
    """63 random bits, by SplitMix64."""
    counters[RANDOM] += 0x1E3779B97F4A7C15
    mixed = np.uint64(counters[RANDOM])
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64((mixed ^ mixed >> np.uint64(31)) >> np.uint64(1))  # type: ignore[return-value]


@subkernel
def _campaign_end(plant: Plant, table: Timetable, line: int, place: int, way: Any) -> int:
    """The farthest place in one direction that has the same product."""
    product = plant.jobs[table.at[line, place, JOB], PRODUCT]
    for _ in range(_LONGEST_SCAN):
        if plant.jobs[table.at[line, place + way, JOB], PRODUCT] != product:
            break
        place += way
    return place


@subkernel
def _length(
    plant: Plant, table: Timetable, around: Neighbourhood, line: int, place: int, way: int, bits: int
) -> int:
    """That of a segment that starts at this place and runs one way. It takes 24 random bits."""
    most = table.ends[line] - place if way > 0 else place
    kind, share = bits & 15, bits >> 8 & 0xFFFF
    if kind < 4:
        return min(most, 1)
    length = (
        (1 if around.has_twins else 2)
        if kind < 9
        else 1 + (share * 14 >> 16)
        if kind < 13
        else 1 + (share * most >> 16 + (bits >> 4 & 3))
    )
    if length >= most:
        return most
    if around.has_twins and (kind < 9 or bits >> 6 & 3):
        length = abs(_campaign_end(plant, table, line, place + way * (length - 1), way) - place) + 1
    return length


@subkernel
def _draw(
    plant: Plant, table: Timetable, around: Neighbourhood, counters: Ints
) -> tuple[int, int, int, int, int, int]:
    """Two segments, each as a line, a first place and an end."""
    size, bits, more = len(table.where) - 1, _bits(counters), _bits(counters)
    job = (bits & 0xFFFFFF) * size >> 24
    line, place, way = table.where[job, 0], table.where[job, 1], 1 - (bits >> 23 & 2)
    if bits >> 25 & 3:
        choice = (bits >> 27 & 255) * (bits >> 35 & 255) * around.near.shape[1] >> 16
        product = around.near[plant.jobs[job, PRODUCT], choice]
        begin, count = around.members[product], around.members[product + 1] - around.members[product]
        other = around.members[begin + ((bits >> 43 & 0xFFFF) * count >> 16)]
        other_line, other_place = table.where[other, 0], table.where[other, 1]
    else:
        other_line = line if bits >> 27 & 1 else (bits >> 28 & 0xFFF) * len(table.ends) >> 12
        other_place = 1 + ((bits >> 43 & 0xFFFF) * table.ends[other_line] >> 16)
        if other_line == line:
            other_place = place + ((other_place - place) >> (bits >> 40 & 3)) + (bits >> 42 & 1)
            other_place = min(other_place, table.ends[line])
    if around.has_twins and bits >> 59 & 3:
        place = _campaign_end(plant, table, line, place, np.int64(1)) if way > 0 or bits >> 61 & 1 else place
        if other_place < table.ends[other_line] and (way < 0 or bits >> 61 & 1):
            other_place = _campaign_end(plant, table, other_line, other_place, np.int64(-1))
    # The job at `other_place` is to follow the one at `place`. One of the two stays, and the other moves.
    if way < 0:
        line, place, other_line, other_place = other_line, other_place, line, place
    moved = _length(plant, table, around, other_line, other_place, way, more)
    displaced = _length(plant, table, around, line, place + way, way, more >> 24) if more >> 48 & 7 < 3 else 0
    if line != other_line and not more >> 51 & 15:
        moved, displaced = (
            (table.ends[other_line] - other_place, table.ends[line] - place - 1)
            if way > 0
            else (other_place, place - 1)
        )
    if way > 0:
        return line, place + 1, place + 1 + displaced, other_line, other_place, other_place + moved
    return line, place - displaced, place, other_line, other_place - moved + 1, other_place + 1


@subkernel
def _joined(
    plant: Plant, table: Timetable, line: int, before: int, source: int, begin: int, end: int, after: int
) -> float:
    """The energy of the arcs that put a segment between two jobs."""
    if begin == end:
        return arc_energy(plant, table.rates, line, before, after)
    into = arc_energy(plant, table.rates, line, before, table.at[source, begin, JOB])
    return into + arc_energy(plant, table.rates, line, table.at[source, end - 1, JOB], after)


@subkernel
def _keeps_precedences(
    table: Timetable, around: Neighbourhood, begin: int, end: int, other: int, other_end: int, flip: int
) -> bool:
    at, where = table.at, table.where
    for place in range(end - 1, begin - 1, -1):
        job = at[0, place, JOB]
        table.work[0] += 5
        for later in around.successors[around.successors[job] : around.successors[job + 1]]:
            if (begin if flip == 1 else end) <= where[later, 1] < other_end:
                return False
    for place in range(other, other_end if end < other or flip == 2 else other):
        job = at[0, place, JOB]
        table.work[0] += 5
        for earlier in around.predecessors[around.predecessors[job] : around.predecessors[job + 1]]:
            if end <= where[earlier, 1] < (other_end if flip == 2 else other):
                return False
    return True


@subkernel
def _set_piece(
    table: Timetable, piece: int | np.int64, line: int, begin: int, end: int, is_reversed: bool
) -> None:
    table.pieces[piece, 0], table.pieces[piece, 1], table.pieces[piece, 2], table.pieces[piece, 3] = (
        line,
        begin,
        end,
        is_reversed,
    )


@kernel
def anneal(
    plant: Plant, table: Timetable, around: Neighbourhood, chain: Chain, moves: int, is_fresh: bool
) -> None:
    """Try so many moves at the present temperature. If `is_fresh`, the sums are first computed anew."""
    counters, at, ends, rates, zero = chain.counters, table.at, table.ends, table.rates, np.int64(0)
    for line in range(len(ends) if is_fresh else 0):
        retime(plant, table, line, zero + 1, ends[line])
    _record(table, chain)
    for _ in range(moves):
        line, begin, end, other_line, other, other_end = _draw(plant, table, around, counters)
        bits = _bits(counters)
        threshold, flip = (
            rates[TEMPERATURE] * around.thresholds[bits & 4095],
            0 if bits >> 12 & 15 else 1 + (bits >> 16 & 1),
        )
        table.work[0] += 45
        is_one_line = line == other_line
        if is_one_line:
            if other < begin or (other == begin and other_end < end):
                begin, end, other, other_end = other, other_end, begin, end
            end = min(end, other)
            if flip and not bits >> 17 & 1:  # Reverse all that lies between.
                end, other_end, flip = other, other, 1
            elif begin == end:
                end = other
            elif other == other_end:
                other = end
            if begin == end or (other == other_end and flip != 1):
                continue
            if begin <= around.pinned_first or other_end > ends[line] - around.pinned_last:
                continue
        if (end - begin if flip == 1 else other_end - other) > _LONGEST_REVERSAL and flip:
            continue
        first, second, third, fourth = (
            at[line, begin - 1, JOB],
            at[line, end, JOB],
            at[other_line, other - 1, JOB],
            at[other_line, other_end, JOB],
        )
        if not flip and not rates[PER_END] and plant.row[line, 0] == plant.row[other_line, 0]:
            # The changeovers alone, less all the penalty that could be saved, rule out most moves.
            least = -_joined(plant, table, line, first, line, begin, end, second) - penalty(
                table, line, begin - 1, ends[line]
            )
            if is_one_line and end == other:
                least += _joined(plant, table, line, first, line, other, other_end, at[line, begin, JOB])
                least += arc_energy(plant, rates, line, third, fourth) - arc_energy(
                    plant, rates, line, at[line, other_end - 1, JOB], fourth
                )
            else:
                least += _joined(plant, table, line, first, other_line, other, other_end, second)
                least += _joined(plant, table, other_line, third, line, begin, end, fourth)
                least -= _joined(plant, table, other_line, third, other_line, other, other_end, fourth)
                least -= 0.0 if is_one_line else penalty(table, other_line, other - 1, ends[other_line])
            if least > threshold:
                continue
        if len(around.successors) and not _keeps_precedences(
            table, around, begin, end, other, other_end, flip
        ):
            continue
        _set_piece(table, zero, other_line, other, other_end, flip == 2)
        _set_piece(table, zero + 1, line, end, other if is_one_line else ends[line] + 1, flip < 0)
        _set_piece(table, zero + 2, line, begin, end if is_one_line else begin, flip == 1)
        _set_piece(table, zero + 3, line, other_end, ends[line] + 1 if is_one_line else other_end, flip < 0)
        _set_piece(table, zero + 4, line, begin, end, flip == 1)
        _set_piece(table, zero + 5, other_line, other_end, ends[other_line] + 1, flip < 0)
        sides, change, floors = 2 - is_one_line, 0.0, table.floors[8:]
        for turn in range(2 * sides):
            side, is_exact = turn % sides, turn >= sides
            found = priced(
                plant,
                table,
                side,
                other_line if side else line,
                (other if side else begin) - 1,
                is_exact,
                threshold - change,
            )
            change += found - (floors[side] if is_exact else 0.0)
            floors[side] = found
            if turn >= sides - 1 and change > threshold:
                break
        if change <= threshold:
            counters[UPHILL] += change > 0.05 * rates[TEMPERATURE]
            _make_move(plant, table, chain, line, begin, other_line, other, other_end)
            _record(table, chain)


@subkernel
def _make_move(
    plant: Plant,
    table: Timetable,
    chain: Chain,
    line: int,
    begin: int,
    other_line: int,
    other: int,
    other_end: int,
) -> None:
    at, spare, sides = table.at, chain.spare, 1 + (line != other_line)
    for side in range(sides):
        count = 1
        for piece in range(4 * side, 4 * side + 3):
            source, low, high = table.pieces[piece, 0], table.pieces[piece, 1], table.pieces[piece, 2]
            for place in range(low, high):
                spare[side, count] = at[
                    source, low + high - 1 - place if table.pieces[piece, 3] else place, JOB
                ]
                count += 1
        spare[side, 0] = count - 1
    for side in range(sides):
        target, first, count = other_line if side else line, other if side else begin, spare[side, 0]
        for offset in range(count):
            at[target, first + offset, JOB] = spare[side, offset + 1]
        if sides == 2:
            table.ends[target] = first + count - 1
        table.work[0] += 30 + 2 * count
        retime(plant, table, target, first, other_end if sides == 1 else first + count)


@subkernel
def _record(table: Timetable, chain: Chain) -> None:
    counters = chain.counters
    lateness = broken = cost = makespan = 0
    for line in range(len(table.ends)):
        end = table.at[line, table.ends[line]]
        lateness, cost, makespan = lateness + end[LATENESS], cost + end[COST], max(makespan, end[FINISH])
        broken |= end[EXCESS] | end[BARRED]
    counters[NOW_LATENESS], counters[NOW_BROKEN] = lateness, broken
    first = lateness if counters[AIM] == BY_LATENESS else makespan if counters[AIM] == BY_MAKESPAN else 0
    second = cost + lateness if counters[AIM] == BY_PRICE else cost
    is_better = first < counters[BEST_FIRST] or (
        first == counters[BEST_FIRST] and second < counters[BEST_SECOND]
    )
    if is_better and not broken:
        counters[BEST_FIRST], counters[BEST_SECOND] = first, second
        for job in range(len(chain.best)):
            chain.best[job, 0], chain.best[job, 1] = table.where[job, 0], table.where[job, 1]
        table.work[0] += len(chain.best)
