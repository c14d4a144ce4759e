"""The kernels of branch-and-bound on the assignment problem (Carpaneto and Toth, 1980).

A tour lacks some arc of every subtour. So each child bans one of those arcs and keeps the ones before it, and
its assignment follows from its parent's by one shortest path. The subtour is chosen by trying a few, which
makes the tree several times smaller (Turkensteen and others, 2008). Costs are reduced by the root's prices.
"""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.kernels import Cube, Table, inlined, kernel, subkernel

SUCCESSOR, PREDECESSOR, LEAVING, ENTERING, KEPT, RISE = LINES = range(6)
"""`RISE` is what it added to the cost to ban a node's arc, when that was last tried; `FORBIDDEN` if never."""
NODES, DROPS, WORK = range(3)
UNCHOSEN = -1
_LONGER_ON_TRIAL = 3
"""A subtour is tried if it has at most this many times the arcs to ban of the one that has fewest."""
_CLEARLY_BETTER = 0.6
"""A longer subtour is chosen only if it looks at most this share of the work."""
_MOST_FOR_TRIALS = 5_000_000
"""At one node of the tree, in about nanoseconds."""


class SparseArcs(NamedTuple):
    """Those out of a node lie between two entries of `begin`, the cheapest first."""

    begin: Ints
    head: Ints
    cost: Ints
    banned: Ints


class SearchStack(NamedTuple):
    """For each depth: an array for each of `LINES`, the assignment's cost, and the tail of the arc to ban."""

    levels: Cube[np.int64]
    cost: Ints
    cursor: Ints


class ShortestPaths(NamedTuple):
    distance: Ints
    reached_from: Ints
    reached: Ints
    """The heads that Dijkstra's search has settled, then its frontier."""
    drop: Ints
    """By how much the price of each settled head falls."""
    subtours: Ints


class TreeLog(NamedTuple):
    """What a slice of work has found. `counts` has the `NODES` and `DROPS` filled in, and the `WORK`."""

    nodes: Table[np.int64]
    """The depth of each, the two ends of its banned arc, and its number of drops."""
    drops: Table[np.int64]
    """A head, and by how much its price falls."""
    counts: Ints
    successor: Ints
    """Those of the last tour."""


@kernel
def explore(
    graph: SparseArcs,
    stack: SearchStack,
    paths: ShortestPaths,
    log: TreeLog,
    depth: int,
    limit: int,
    budget: int,
) -> tuple[int, int]:
    """Go on depth first among the assignments that cost at most `limit`, which falls with each tour found.

    Stops when the budget, the log or the stack runs out. Returns the depth and the limit.
    """
    log.counts[NODES] = log.counts[DROPS] = log.counts[WORK] = 0
    while 0 <= depth < len(stack.cost) - 1 and log.counts[WORK] < budget and _has_room(log):
        level, slack = stack.levels[depth], limit - stack.cost[depth]
        if stack.cursor[depth] == UNCHOSEN:
            stack.cursor[depth] = _choose_subtour(graph, level, paths, log, depth, slack, limit)
            if stack.cursor[depth] != UNCHOSEN:
                continue
            limit = stack.cost[depth] - 1
            for node in range(len(log.successor)):
                log.successor[node] = level[SUCCESSOR, node]
        else:
            tail = _cheapest_to_ban(level, stack.cursor[depth])
            if tail >= 0:
                rise, settled = _reassign(graph, level, paths, log, depth, tail, slack, limit)
                stack.cursor[depth], level[KEPT, tail] = tail, rise > slack
                if rise <= slack:
                    _ban(graph, level, tail, np.int64(1))
                    _descend(stack, paths, depth, rise, settled)
                    depth += 1
                continue
        depth -= 1
        if depth >= 0:
            _ban(graph, stack.levels[depth], stack.cursor[depth], np.int64(0))
            stack.levels[depth, KEPT, stack.cursor[depth]] = 1
    return depth, limit


@inlined
def _has_room(log: TreeLog) -> bool:
    return bool(
        log.counts[NODES] < len(log.nodes) and log.counts[DROPS] + len(log.successor) <= len(log.drops)
    )


@inlined
def _choose_subtour(
    graph: SparseArcs, level: Ints, paths: ShortestPaths, log: TreeLog, depth: int, slack: int, limit: int
) -> int:
    """A node of the subtour whose children look the least work, or `UNCHOSEN` if the assignment is a tour.

    The arcs of the shorter subtours are each banned on trial. One whose ban exceeds the slack is a leaf at
    once, and is kept from here on down. Any other counts by the cube of the share of the slack that it
    leaves. A rise that was found higher in the tree is taken as it is, unless it would make a leaf.
    """
    size, subtours, least, began = len(log.successor), paths.subtours, np.inf, log.counts[WORK]
    count = _list_subtours(level, paths.reached_from, subtours)
    log.counts[WORK] += 6 * size
    if count == 1:
        return UNCHOSEN
    chosen: int = subtours[0] % size
    for key in subtours[:count]:
        if key // size > _LONGER_ON_TRIAL * (subtours[0] // size) or not least:
            break
        tail, effort = key % size, 0.0
        while effort < least * _CLEARLY_BETTER:
            if not level[KEPT, tail] and level[RISE, tail] > slack:
                if not _has_room(log) or log.counts[WORK] > began + _MOST_FOR_TRIALS:
                    return chosen
                drops = log.counts[DROPS]
                rise, _ = _reassign(graph, level, paths, log, depth, tail, slack, limit)
                level[KEPT, tail], level[RISE, tail] = rise > slack, rise
                if rise <= slack:
                    log.counts[NODES], log.counts[DROPS] = log.counts[NODES] - 1, drops
            if not level[KEPT, tail]:
                effort += ((slack + 1 - level[RISE, tail]) / (slack + 1)) ** 3
            tail = level[SUCCESSOR, tail]
            if tail == key % size:
                break
        if effort < least * _CLEARLY_BETTER:
            chosen, least = tail, effort
    return chosen


@subkernel
def _list_subtours(level: Ints, seen: Ints, subtours: Ints) -> int:
    """Sort them by how many arcs they have to ban. Each is that times the nodes, plus one of its nodes."""
    size, count = len(seen), 0
    for first in range(size):
        seen[first] = 0
    for first in range(size):
        if not seen[first]:
            node, key, at = np.uint64(first), first, count
            while not seen[node]:
                seen[node], key = 1, key + size * (1 - level[KEPT, node])
                node = np.uint64(level[SUCCESSOR, node])
            while at and subtours[at - 1] > key:
                subtours[at], at = subtours[at - 1], at - 1
            subtours[at], count = key, count + 1
    return count


@subkernel
def _cheapest_to_ban(level: Ints, start: int) -> int:
    """The tail of that arc in the subtour, or -1 if all are kept. Good tours are then found early."""
    node, cheapest = level[SUCCESSOR, start], -1 if level[KEPT, start] else start
    while node != start:
        if not level[KEPT, node] and (cheapest < 0 or level[RISE, node] < level[RISE, cheapest]):
            cheapest = node
        node = level[SUCCESSOR, node]
    return cheapest


@subkernel
def _ban(graph: SparseArcs, level: Ints, tail: int, banned: np.int64) -> None:
    for arc in range(graph.begin[tail], graph.begin[tail + 1]):
        if graph.head[arc] == level[SUCCESSOR, tail]:
            graph.banned[arc] = banned
            return


@subkernel
def _reassign(
    graph: SparseArcs,
    level: Ints,
    paths: ShortestPaths,
    log: TreeLog,
    depth: int,
    source: int,
    slack: int,
    limit: int,
) -> tuple[int, int]:
    """Log the child that bans the arc out of `source`, by Dijkstra's search to the head that it has lost.

    Returns the rise in cost, or one more than the slack if it is higher; and the number of heads settled.
    """
    distance, reached, tail = paths.distance, paths.reached, source
    goal, travelled, settled, count, steps = level[SUCCESSOR, source], 0, 0, 0, 40
    while True:
        offset, lost = travelled - level[LEAVING, tail], level[SUCCESSOR, tail]
        # Prices for entering only fall, so a dearer arc leads beyond the slack or beyond the goal.
        dearest = min(limit, min(slack, distance[goal]) - offset)
        for arc in range(np.uint64(graph.begin[tail]), np.uint64(graph.begin[tail + 1])):
            if graph.cost[arc] > dearest:
                break
            # Unsigned, to skip the test for a negative index.
            head, steps = np.uint64(graph.head[arc]), steps + 3
            length = offset + graph.cost[arc] - level[ENTERING, head]
            if (
                length <= slack
                and length < distance[head]
                and not (
                    graph.banned[arc] or graph.head[arc] == lost or level[KEPT, level[PREDECESSOR, head]]
                )
            ):
                if distance[head] == FORBIDDEN:
                    reached[count], count = head, count + 1
                distance[head], paths.reached_from[head] = length, tail
        nearest, travelled, steps = settled, slack + 1, steps + 30 + count - settled
        for at in range(settled, count):
            if distance[reached[at]] < travelled:
                nearest, travelled = at, distance[reached[at]]
        if settled == count or travelled == distance[goal]:
            break
        reached[settled], reached[nearest] = reached[nearest], reached[settled]
        tail, settled = level[PREDECESSOR, reached[settled]], settled + 1
    # Whether or not the goal was reached, these drops raise the bound by the distance travelled.
    entry, first = log.nodes[log.counts[NODES]], log.counts[DROPS]
    drops = first
    for at in range(settled):
        log.drops[drops, 0] = reached[at]
        log.drops[drops, 1] = paths.drop[at] = travelled - distance[reached[at]]
        drops += paths.drop[at] > 0
    entry[0], entry[1], entry[2], entry[3] = depth, source, goal, drops - first
    log.counts[NODES] += 1
    log.counts[DROPS] = drops
    log.counts[WORK] += steps
    for near in reached[:count]:
        distance[near] = FORBIDDEN
    return travelled, settled


@subkernel
def _descend(stack: SearchStack, paths: ShortestPaths, depth: int, rise: int, settled: int) -> None:
    above, level, source = stack.levels[depth], stack.levels[depth + 1], stack.cursor[depth]
    for line in range(len(level)):
        for node in range(level.shape[1]):
            level[line, node] = above[line, node]
    stack.cost[depth + 1], stack.cursor[depth + 1] = stack.cost[depth] + rise, UNCHOSEN
    level[LEAVING, source] += rise
    for at in range(settled):
        level[ENTERING, paths.reached[at]] -= paths.drop[at]
        level[LEAVING, above[PREDECESSOR, paths.reached[at]]] += paths.drop[at]
    head = above[SUCCESSOR, source]
    while level[SUCCESSOR, source] == above[SUCCESSOR, source]:
        tail = paths.reached_from[head]
        level[RISE, tail] = FORBIDDEN
        level[SUCCESSOR, tail], level[PREDECESSOR, head], head = head, tail, above[SUCCESSOR, tail]
