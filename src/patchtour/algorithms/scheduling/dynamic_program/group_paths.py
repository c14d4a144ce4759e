"""A bound on the cost that is left: prices for the jobs, and the cheapest paths through their groups.

The groups are the products where those are few. The paths come from Held and Karp's recursion over subsets,
which takes time in proportion to 2**groups times the square of the groups, for each line.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.decision import DecisionInstance
from patchtour.algorithms.scheduling.dynamic_program.windows import Windows
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints
from patchtour.runtime.clock import Clock
from patchtour.runtime.kernels import Cube, Record, Table, Vector, kernel

_SETS_AT_ONCE = 1 << 15


class Milestone(Record):
    """A time by which some jobs are due."""

    time: int
    until_next: int


class GroupPaths(NamedTuple):
    leaving: Ints
    """The price for leaving each job."""
    prices: Ints
    """That, plus the price for entering it."""
    groups: Ints
    table: Cube[np.int64]
    """By line, the set of groups that are left, and the group that the line is in or else its start."""
    milestones: Vector[Milestone]
    needs: Table[np.int64]
    """By milestone and job: the least time that the job takes, or -1 if it is not due by then."""
    times: Cube[np.int64]
    """As `table`, for the time of the changeovers."""

    @property
    def bound(self) -> int:
        return int(self.prices.sum() + self.table[0, -1, -1])


def table_size(lines: int, groups: int) -> int:
    return lines * groups << groups


def assignment_prices(instance: DecisionInstance, windows: Windows, clock: Clock) -> Ints:
    """The dual prices for leaving each job, where each has a successor on one line."""
    from patchtour.algorithms.assignment.shortest_paths import assign

    weights = np.where(windows.live[0], instance.cost[0], FORBIDDEN)
    weights[-1, -1] = FORBIDDEN
    leaving = assign(weights, clock).leaving
    room = CEILING // (4 * (instance.size + 1))
    return np.asarray((leaving[:-1] - leaving[-1]).clip(-room, room))


def group_paths(
    instance: DecisionInstance, windows: Windows, leaving: Ints, most: int, clock: Clock
) -> GroupPaths:
    """`most` is the number of groups that can be afforded."""
    size = instance.size
    reduced, entering = _reduced(instance.cost, windows, leaving)
    groups = _grouped(reduced[:, :size, :size].min(axis=0), instance.product, most)
    table = _table(reduced, groups, clock)
    no_needs = np.zeros((0, size), dtype=np.int64)
    paths = GroupPaths(leaving, leaving + entering, groups, table, Milestone.zeros(0), no_needs, table)
    times, is_due = instance.milestones
    if not groups.any() or not len(times):
        return paths
    milestones = Milestone.zeros(len(times))
    milestones["time"] = times
    milestones["until_next"] = np.maximum(np.diff(times, append=instance.worked(instance.deadline).max()), 0)
    lapses, least = _reduced(windows.lapse, windows, 0 * leaving)
    by_time = table if np.array_equal(lapses, reduced) else _table(lapses, groups, clock)
    return paths._replace(milestones=milestones, needs=np.where(is_due, least, -1), times=by_time)


def _reduced(cost: Ints, windows: Windows, leaving: Ints) -> tuple[Ints, Ints]:
    """What each arc costs above the prices at its ends, and the prices for entering."""
    size, lines, live = len(leaving), len(cost), windows.live
    reduced = cost - np.append(leaving, 0)[:, None]
    entering = reduced[:, :, :size].min(
        axis=(0, 1), where=live[:, :, :size], initial=CEILING // (4 * (size + lines))
    )
    reduced[:, :, :size] -= entering
    reduced[~live] = CEILING
    return reduced, entering


def _table(reduced: Ints, groups: Ints, clock: Clock) -> Ints:
    size, lines = len(groups), len(reduced)
    between = _between_groups(reduced, groups)
    count = between.shape[2]
    table = np.empty((lines + 1, 1 << count, count + 1), dtype=np.int64)
    # After the last line, nothing may be left.
    table[lines, :, count] = CEILING
    table[lines, 0] = 0
    for line in reversed(range(lines)):
        into = np.ascontiguousarray(between[line].T)
        closing = reduced[line, :size, size].min()
        for low in range(0, 1 << count, _SETS_AT_ONCE):
            clock.check()
            _held_karp(table[line], table[line + 1], into, closing, low, min(low + _SETS_AT_ONCE, 1 << count))
    return table


def _between_groups(reduced: Ints, groups: Ints) -> Ints:
    """By line: the cheapest way from each group, or from the line's start, to each group."""
    count = int(groups.max()) + 1
    order = groups.argsort()
    firsts = groups[order].searchsorted(np.arange(count + 1))
    between = np.minimum.reduceat(reduced[:, :, order], firsts[:-1], axis=2)
    between = np.minimum.reduceat(between[:, np.append(order, len(groups))], firsts, axis=1)
    between[:, range(count), range(count)] = 0
    for middle in range(count):
        np.minimum(between, between[:, :, middle, None] + between[:, None, middle], out=between)
    return np.asarray(between)


@kernel
def _held_karp(
    paths: Table[np.int64], later: Table[np.int64], into: Table[np.int64], closing: int, low: int, high: int
) -> None:
    """Fill in one line's `paths` for the sets from `low` up to `high`, given those of the `later` lines."""
    line_start = count = len(into)
    for left in range(low, high):
        # The line may end here, and leave these groups to the later lines.
        for group in range(count):
            paths[left, group] = min(later[left, line_start] + closing, CEILING)
        paths[left, line_start] = later[left, line_start] + min(closing, 0)
        for head in range(count):
            if left >> head & 1:
                onward = paths[left ^ 1 << head, head]
                for group in range(count + 1):
                    paths[left, group] = min(paths[left, group], into[head, group] + onward)


def _grouped(reduced: Ints, product: Ints, most: int) -> Ints:
    """The products, of which those with the cheapest round trip between them are merged."""
    if most == 1:
        return np.zeros(len(product), dtype=np.int64)
    _, groups = np.unique(product, return_inverse=True)
    count = int(groups.max()) + 1
    if count <= most:
        return groups
    order = groups.argsort()
    firsts = groups[order].searchsorted(np.arange(count))
    apart = np.minimum.reduceat(np.minimum.reduceat(reduced[order][:, order], firsts), firsts, axis=1)
    for _ in range(count - most):
        trips = apart + apart.T
        trips[np.tril_indices(len(trips))] = FORBIDDEN
        kept, gone = divmod(int(trips.argmin()), len(trips))
        apart[kept] = apart[[kept, gone]].min(axis=0)
        apart[:, kept] = apart[:, [kept, gone]].min(axis=1)
        apart = np.delete(np.delete(apart, gone, 0), gone, 1)
        groups = np.where(groups == gone, kept, groups - (groups > gone))
    return groups
