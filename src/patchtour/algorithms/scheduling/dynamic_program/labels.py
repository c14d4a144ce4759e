"""One pass of the dynamic program, which keeps at most a given number of labels in each layer.

A label is a partial plan: the jobs done, the line being filled, its last job, the time, the lateness and the
cost. A step adds a job or ends the line. Of two labels with the same jobs, line and last product, one that is
no later and no dearer dominates the other.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.dynamic_program.group_paths import GroupPaths
from patchtour.algorithms.scheduling.dynamic_program.ng_walks import NO_WAY, WalkTable, in_value
from patchtour.algorithms.scheduling.dynamic_program.windows import Windows
from patchtour.model.numbers import CEILING, Ints
from patchtour.runtime.kernels import Cube, Table, Vector, inlined, kernel

TIME, LATENESS, COST, JOB, LINE, PARENT, NEXT, HASH, BOUND, DONE = range(10)
"""A label's columns. From `DONE` on they hold a bit for each job. A dominated label has a line of -1."""
LAYER, PARENTS, EXPANDED, CHILDREN, SERIAL, SLOTS, KEPT, DROPPED, WORK = range(9)
"""The counters. `DROPPED` is the least bound of a label for which there was no room."""
NONE_DROPPED = 2 * CEILING
_SLICE = 8_000_000


class SearchSpace(NamedTuple):
    cost: Cube[np.int64]
    due: Ints
    weight: Ints
    by_deadline: Ints
    work: Table[np.int64]
    """For each line, the least capacity that a job needs on it or on a later one."""
    speeds: Table[np.int64]
    """For each line, its own and the sum of the later ones'."""
    earlier: Cube[np.int64]
    """Each job's predecessors as bits; and then with its sooner twins too."""
    farthest: Ints
    keys: Table[np.int64]
    """Random numbers for hashing: of each job as done, and as the last one. Like twins share the second."""
    released: int
    cost_leads: bool
    lightest: int
    """The least weight that is not 0, if there is one."""
    cuts: Cube[np.int64]
    """The precedence cuts, as bits by job: each one's earlier jobs, its later ones, and its set."""
    cut_prices: Ints


class Layers(NamedTuple):
    parents: Table[np.int64]
    children: Table[np.int64]
    rank: Vector[np.float64]
    """Of each child; the lowest is the best. The last entry is that from which children are dropped."""
    slots: Ints
    history: Table[np.int32]
    """The parent and the job of each label that was kept."""
    left: Ints
    owed: Ints
    """For each job that may come next, the prices of the passages that are then to come."""
    due: Table[np.int64]
    """For each milestone, the time that the jobs due by then leave, their groups, and their number."""
    counters: Ints

    @classmethod
    def empty(cls, size: int, width: int, history: int) -> "Layers":
        columns, room = DONE + (size + 63) // 64, 2 * width + size + 2
        parents, rank = np.empty((width, columns), dtype=np.int64), np.empty(room + 1)
        parents[0], parents[0, JOB], rank[-1] = 0, size, np.inf
        counters = np.zeros(9, dtype=np.int64)
        counters[PARENTS], counters[SERIAL], counters[DROPPED] = 1, 1, NONE_DROPPED
        slots = np.zeros(1 << (2 * width).bit_length(), dtype=np.int64)
        return cls(
            parents,
            np.empty((room, columns), dtype=np.int64),
            rank,
            slots,
            np.empty((history, 2), dtype=np.int32),
            np.empty(size, dtype=np.int64),
            np.zeros(size + 1, dtype=np.int64),
            np.empty((size, 3), dtype=np.int64),
            counters,
        )


@kernel
def advance(
    space: SearchSpace,
    windows: Windows,
    paths: GroupPaths,
    walks: WalkTable,
    layers: Layers,
    first: int,
    second: int,
) -> bool:
    """A slice of the search for a value below (`first`, `second`). Returns whether the pass is over."""
    counters, width = layers.counters, len(layers.parents)
    counters[WORK] = 0
    while counters[WORK] < _SLICE:
        if not counters[PARENTS] or counters[LAYER] == len(space.due) + len(space.speeds):
            return True
        is_full = counters[CHILDREN] > 2 * width
        if not is_full and counters[EXPANDED] < counters[PARENTS]:
            _expand(space, windows, paths, walks, layers, first, second)
            counters[EXPANDED] += 1
            continue
        count = _shrink(layers, width if is_full else min(width, len(layers.history) - counters[KEPT]))
        counters[SERIAL] += len(layers.children)  # This empties the hash table.
        if is_full:
            counters[SLOTS] = len(layers.slots) - 1
            for at in range(count):
                slot = layers.children[at, HASH] & counters[SLOTS]
                layers.children[at, NEXT], layers.slots[slot] = layers.slots[slot], counters[SERIAL] + at
            counters[CHILDREN] = count
            continue
        for at in range(count):
            for column in range(layers.parents.shape[1]):
                layers.parents[at, column] = layers.children[at, column]
            kept = counters[KEPT] + at
            layers.history[kept, 0], layers.history[kept, 1] = (
                layers.children[at, PARENT],
                layers.children[at, JOB],
            )
            layers.parents[at, PARENT] = kept
        counters[KEPT] += count
        counters[LAYER] += 1
        counters[PARENTS], counters[EXPANDED], counters[CHILDREN], layers.rank[-1] = count, 0, 0, np.inf
        counters[SLOTS] = 63
        while counters[SLOTS] < 8 * count:  # A small table stays in the cache.
            counters[SLOTS] = 2 * counters[SLOTS] + 1
        counters[SLOTS] &= len(layers.slots) - 1
    return False


@inlined
def _expand(
    space: SearchSpace,
    windows: Windows,
    paths: GroupPaths,
    walks: WalkTable,
    layers: Layers,
    first: int,
    second: int,
) -> None:
    counters, left, size = layers.counters, layers.left, len(space.due)
    label = layers.parents[counters[EXPANDED]]
    line, last, now, words = label[LINE], label[JOB], label[TIME], len(label) - DONE
    count = needed = prices = earned = groups = shared = done_hash = 0
    counters[WORK] += 20 + 3 * size
    for job in space.by_deadline:
        if label[DONE + (job >> 6)] >> (job & 63) & 1:
            done_hash ^= space.keys[0, job]
            continue
        deadline, group = windows.latest[job], 1 << paths.groups[job]
        needed += space.work[line, job]
        if needed > space.speeds[line, 0] * max(deadline - now, 0) + space.speeds[line, 1] * deadline:
            return
        left[count], count, prices = job, count + 1, prices + paths.prices[job]
        groups, shared = groups | group, shared | groups & group
        earned += walks.prices[job] if walks.step else 0
    for at in range(len(paths.milestones)):
        room, sets, jobs = paths.milestones[at, size], 0, 0
        for job in left[:count]:
            if paths.milestones[at, job] >= 0:
                room, sets, jobs = room - paths.milestones[at, job], sets | 1 << paths.groups[job], jobs + 1
        layers.due[at, 0], layers.due[at, 1], layers.due[at, 2] = room, sets, jobs
        counters[WORK] += count
    owed = _passages(space, layers, label, count) if len(space.cut_prices) else 0
    is_last = line == len(space.speeds) - 1
    earlier = space.earlier[1 if is_last and now >= space.released else 0]
    for at in range(count + (not is_last or not count)):
        job = left[at] if at < count else size
        if not windows.live[line, last, job]:
            continue
        time, lateness, cost, walk = 0, label[LATENESS], label[COST] + space.cost[line, last, job], 0
        if job == size:
            cost_left = prices + paths.table[line + 1, groups, -1]
        else:
            missing = 0
            for word in range(words):
                missing |= earlier[job, word] & ~label[DONE + word]
            time = max(now + windows.lapse[line, last, job], windows.ready[line, last, job])
            if missing or time > windows.latest[job]:
                continue
            lateness += space.weight[job] * max(time - space.due[job], 0)
            group = paths.groups[job]
            cost_left = (
                owed
                + layers.owed[job]
                + prices
                - paths.prices[job]
                + paths.leaving[job]
                + paths.table[line, groups & ~(1 << group) | shared, group]
            )
        counters[WORK] += 12
        bound = lateness + cost + cost_left if space.cost_leads else lateness
        rank = float(bound)
        overdue = (
            _overdue(paths, layers.due, job, time, space.lightest) if job < size and bound <= first else 0
        )
        bound += overdue
        if bound > first or overdue >= CEILING:
            continue
        if walks.step:
            walk = earned + walks.from_start[line + 1]
            if job < size:
                memory = 0
                for bit in range(walks.memory.shape[1]):
                    other = walks.memory[job, bit]
                    memory |= (label[DONE + (other >> 6)] >> (other & 63) & 1) << bit
                walk += walks.rest[walks.offset[line, job] + time // walks.step, memory] - walks.prices[job]
            so_far = lateness + cost if space.cost_leads else lateness
            bound = max(bound, so_far + in_value(walk, walks.shift))
            counters[WORK] += 20
        is_tied = bound == first and (space.cost_leads or cost + cost_left >= second)
        if bound > first or is_tied or cost + cost_left >= CEILING // 2 or walk > NO_WAY // 2:
            continue
        out_of_reach = False
        for other in left[: count if job < size else 0]:
            if out_of_reach or windows.latest[other] - time >= space.farthest[job]:
                break
            out_of_reach = other != job and time + windows.shortest[job, other] > windows.latest[other]
            counters[WORK] += 2
        rank = (bound + 0.01 * rank) + time / (windows.latest[space.by_deadline[-1]] + 1.0)
        if out_of_reach or rank >= layers.rank[-1]:
            counters[DROPPED] = counters[DROPPED] if out_of_reach else min(counters[DROPPED], bound)
            continue
        child = layers.children[counters[CHILDREN]]
        for word in range(words):
            child[DONE + word] = label[DONE + word] | (
                1 << (job & 63) if job < size and job >> 6 == word else 0
            )
        child[TIME], child[LATENESS], child[COST], child[BOUND] = time, lateness, cost, bound
        child[JOB], child[LINE], child[PARENT] = job, line + (job == size), label[PARENT]
        child[HASH] = done_hash ^ space.keys[0, job] ^ space.keys[1, job]
        layers.rank[counters[CHILDREN]] = rank
        _insert(space, layers)


@inlined
def _passages(space: SearchSpace, layers: Layers, label: Ints, count: int) -> int:
    """The prices that are owed whichever job comes next. Those that depend on the job go to `layers.owed`."""
    total = 0
    for job in layers.left[:count]:
        layers.owed[job] = 0
    for cut in range(len(space.cut_prices)):
        early = closed = 0
        for word in range(len(label) - DONE):
            early |= space.cuts[cut, 0, word] & ~label[DONE + word]
            closed |= space.cuts[cut, 1, word] & label[DONE + word]
        total += space.cut_prices[cut] if early else 0
        for job in layers.left[: 0 if early or closed else count]:
            layers.owed[job] += space.cut_prices[cut] * (space.cuts[cut, 2, job >> 6] >> (job & 63) & 1)
    layers.counters[WORK] += (4 + count // 8) * len(space.cut_prices)
    return total


@inlined
def _overdue(paths: GroupPaths, due: Ints, job: int, time: int, weight: int) -> int:
    """The least lateness to come. Without weights the milestones are deadlines, and it is 0 or `CEILING`."""
    group, total = paths.groups[job], 0
    for at in range(len(paths.milestones)):
        own = paths.milestones[at, job]
        if due[at, 2] > (own >= 0):
            over = time + paths.times[0, due[at, 1] & ~(1 << group), group] - due[at, 0] - max(own, 0)
            if over > 0 and not weight:
                return CEILING
            total += weight * min(max(over, 0), paths.milestones[at, -1])
    return total


@inlined
def _insert(space: SearchSpace, layers: Layers) -> None:
    """Keep the newest child unless another dominates it. It takes the place of any that it dominates."""
    counters, children = layers.counters, layers.children
    new = counters[CHILDREN]
    child, serial = children[new], counters[SERIAL]
    slot, place = child[HASH] & counters[SLOTS], new
    at = layers.slots[slot] - serial
    counters[WORK] += 25 + min(counters[SLOTS] >> 12, 60)
    while at >= 0:
        other = children[at]
        differs = (
            (other[HASH] ^ child[HASH])
            | (other[LINE] ^ child[LINE])
            | (space.keys[1, other[JOB]] ^ space.keys[1, child[JOB]])
        )
        for column in range(DONE, len(child)):
            differs |= other[column] ^ child[column]
        if not differs:
            later, dearer = child[LATENESS] - other[LATENESS], child[COST] - other[COST]
            worse = later + dearer if space.cost_leads or not later else later
            if worse >= 0 and child[TIME] >= other[TIME]:
                return
            if worse <= 0 and child[TIME] <= other[TIME]:
                other[LINE], place = -1, at
        counters[WORK] += 5
        at = other[NEXT] - serial
    if place == new:
        child[NEXT], layers.slots[slot] = layers.slots[slot], serial + new
        counters[CHILDREN] += 1
        return
    child[NEXT], layers.rank[place] = children[place, NEXT], layers.rank[new]
    for column in range(len(child)):
        children[place, column] = child[column]


@inlined
def _shrink(layers: Layers, most: int) -> int:
    """Move the best children, up to so many, to the front. Returns how many there are."""
    counters, children, rank = layers.counters, layers.children, layers.rank
    total, alive, low, high = counters[CHILDREN], 0, np.inf, -np.inf
    for at in range(total):
        if children[at, LINE] < 0:
            rank[at] = np.inf
        else:
            alive, low, high = alive + 1, min(low, rank[at]), max(high, rank[at])
    below = 0
    for _ in range(24 if alive > most else 0):
        middle, count = (low + high) / 2, 0
        for at in range(total):
            count += rank[at] < middle
        if count > most:
            high = middle
        else:
            low, below = middle, count
        counters[WORK] += total // 2
    if alive > most:
        rank[-1] = min(rank[-1], high)
    count = 0
    for at in range(total):
        is_borderline = low <= rank[at] <= high and below < most
        if rank[at] < low or is_borderline:
            below += is_borderline
            for column in range(children.shape[1]):
                children[count, column] = children[at, column]
            rank[count], count = rank[at], count + 1
        elif children[at, LINE] >= 0:
            counters[DROPPED] = min(counters[DROPPED], children[at, BOUND])
    counters[WORK] += 25 * total
    return count
