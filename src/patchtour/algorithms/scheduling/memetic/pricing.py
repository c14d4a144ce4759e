"""What it adds to the penalty to shift a stretch of a line in time.

Lateness is convex in the shift. So its slope and the least slack give a lower bound in constant time, which
rejects nearly all moves. The rest are priced exactly, place by place. Ibaraki and others (2005) treat such
convex penalties in general.
"""

from patchtour.algorithms.scheduling.memetic.timetable import NEVER, JobKey, JobTerms, Sums, penalty
from patchtour.runtime.kernels import Vector, inlined


@inlined
def passed_on(sums: Vector[Sums], first: int, last: int, shift: float) -> float:
    """The least shift of one place, given that of an earlier one. Waiting takes up a delay."""
    return float(min(shift, max(shift - sums[last].waited + sums[first].waited, 0.0)))


@inlined
def least_added(sums: Vector[Sums], first: int, last: int, shift: float, slack: float, rate: float) -> float:
    """A lower bound on what it adds to shift the first of these places, whose least slack is given."""
    by_slope = passed_on(sums, first, last, shift) * (sums[last].slope - sums[first - 1].slope)
    all_saved = sums[first - 1].penalty - sums[last].penalty
    newly_late = max(shift + sums[first].waited - slack, 0.0)
    return float(max(by_slope, all_saved) + rate * newly_late)


@inlined
def next_shift(sums: Vector[Sums], place: int, shift: float) -> float:
    """The shift of a place, given that of the one before."""
    own = sums[place]
    return float(max(shift - own.waited + sums[place - 1].waited, own.ready - own.finish))


@inlined
def added_to_stretch(
    terms: Vector[JobTerms],
    order: Vector[JobKey],
    sums: Vector[Sums],
    first: int,
    end: int,
    shift: float,
    room: float,
) -> tuple[float, float]:
    """What shifting the first of these places adds, or `NEVER` if above `room`; and the last one's shift."""
    total, before = 0.0, sums[first - 1].penalty
    for place in range(first, end):
        if place > first:
            shift = next_shift(sums, place, shift)
        total += penalty(terms[order[place].job], sums[place].finish + shift)
        if shift > 0 and total - sums[place].penalty + before > room:
            return NEVER, shift
    return total - sums[end - 1].penalty + before, shift


@inlined
def added_to_tail(
    terms: Vector[JobTerms],
    order: Vector[JobKey],
    sums: Vector[Sums],
    place: int,
    end: int,
    shift: float,
    room: float,
) -> tuple[float, int]:
    """What it adds to shift this place and the rest of its line, or a value above `room`; and the steps
    taken.
    """
    added, first = 0.0, place
    while shift:
        own, before = sums[place], sums[place - 1]
        if shift > 0:
            is_linear = sums[end].waited == own.waited and shift + own.waited <= own.least_slack
        else:
            is_linear = sums[end].penalty == before.penalty
        if is_linear:
            return added + shift * (sums[end].slope - before.slope), place - first
        added += penalty(terms[order[place].job], own.finish + shift) - own.penalty + before.penalty
        if place == end or (shift > 0 and added > room):
            break
        place += 1
        shift = next_shift(sums, place, shift)
    return added, place - first
