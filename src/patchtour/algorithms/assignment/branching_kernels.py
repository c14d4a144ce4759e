"""The kernels of branch-and-bound on the assignment problem (Carpaneto and Toth, 1980).

A tour lacks some arc of every subtour. So each child bans one of those arcs and keeps the ones before it, and
its assignment follows from its parent's by one shortest path. Costs are reduced by the root's prices.
"""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.kernel import kernel, subkernel

SUCCESSOR, PREDECESSOR, LEAVING, ENTERING, KEPT = LINES = range(5)


class SparseArcs(NamedTuple):
    """Those out of a node lie between two entries of `begin`, the cheapest first."""

    begin: Ints
    head: Ints
    cost: Ints
    banned: Ints


class SearchStack(NamedTuple):
    """For each depth: an array for each of `LINES`, the assignment's cost, and the tail of the arc to ban."""

    levels: Ints
    cost: Ints
    cursor: Ints


class ShortestPaths(NamedTuple):
    distance: Ints
    reached_from: Ints
    reached: Ints
    """The heads that Dijkstra's search has settled, then its frontier."""


class TreeLog(NamedTuple):
    """What a slice of work has found. `counts` says how many `nodes` and `drops` are filled in."""

    nodes: Ints
    """The depth of each, the two ends of its banned arc, and its number of drops."""
    drops: Ints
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
) -> tuple[int, int, int]:
    """Go on depth first among the assignments that cost at most `limit`, which falls with each tour found.

    Stops when the budget, the log or the stack runs out. Returns the depth, the limit and the work done.
    """
    size, work = len(log.successor), 0
    log.counts[0] = log.counts[1] = 0
    while 0 <= depth < len(stack.cost) - 1 and work < budget:
        if log.counts[0] == len(log.nodes) or log.counts[1] + size > len(log.drops):
            break
        if _advance(stack, depth):
            _ban(graph, stack, depth, np.int64(1))
            found, steps = _reassign(graph, stack, paths, log, depth, limit - stack.cost[depth], limit)
            work += steps + 8 * size * found
            if found and _choose_subtour(stack, paths.reached_from, depth + 1) > 1:
                depth += 1
                continue
            if found:
                limit = stack.cost[depth + 1] - 1
                for node in range(size):
                    log.successor[node] = stack.levels[depth + 1, SUCCESSOR, node]
        else:
            depth -= 1
        if depth >= 0:
            _ban(graph, stack, depth, np.int64(0))
            stack.levels[depth, KEPT, stack.cursor[depth]] = 1
    return depth, limit, work


@subkernel
def _advance(stack: SearchStack, depth: int) -> bool:
    """Move the cursor along its subtour to an arc that is not kept, if there is one."""
    level, start = stack.levels[depth], stack.cursor[depth]
    while level[KEPT, stack.cursor[depth]]:
        stack.cursor[depth] = level[SUCCESSOR, stack.cursor[depth]]
        if stack.cursor[depth] == start:
            return False
    return True


@subkernel
def _ban(graph: SparseArcs, stack: SearchStack, depth: int, banned: np.int64) -> None:
    tail = stack.cursor[depth]
    for arc in range(graph.begin[tail], graph.begin[tail + 1]):
        if graph.head[arc] == stack.levels[depth, SUCCESSOR, tail]:
            graph.banned[arc] = banned
            return


@subkernel
def _reassign(
    graph: SparseArcs,
    stack: SearchStack,
    paths: ShortestPaths,
    log: TreeLog,
    depth: int,
    slack: int,
    limit: int,
) -> tuple[bool, int]:
    """Dijkstra's search from the cursor to the head that it has lost, no further than the slack."""
    level, distance, reached, tail = stack.levels[depth], paths.distance, paths.reached, stack.cursor[depth]
    goal, travelled, settled, count, steps = level[SUCCESSOR, tail], 0, 0, 0, 100
    while True:
        offset = travelled - level[LEAVING, tail]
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
                and not (graph.banned[arc] or level[KEPT, level[PREDECESSOR, head]])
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
    entry, first = log.nodes[log.counts[0]], log.counts[1]
    for near in reached[:settled]:
        log.drops[log.counts[1], 0], log.drops[log.counts[1], 1] = near, travelled - distance[near]
        log.counts[1] += distance[near] < travelled
    entry[0], entry[1], entry[2], entry[3] = depth, stack.cursor[depth], goal, log.counts[1] - first
    log.counts[0] += 1
    if settled < count:
        _descend(stack, paths, depth, settled)
    for near in reached[:count]:
        distance[near] = FORBIDDEN
    return settled < count, steps


@subkernel
def _descend(stack: SearchStack, paths: ShortestPaths, depth: int, settled: int) -> None:
    above, level, source = stack.levels[depth], stack.levels[depth + 1], stack.cursor[depth]
    for line in range(len(level)):
        for node in range(level.shape[1]):
            level[line, node] = above[line, node]
    head = above[SUCCESSOR, source]
    length = paths.distance[head]
    stack.cost[depth + 1] = stack.cost[depth] + length
    level[LEAVING, source] += length
    for near in paths.reached[:settled]:
        level[ENTERING, near] -= length - paths.distance[near]
        level[LEAVING, above[PREDECESSOR, near]] += length - paths.distance[near]
    while level[SUCCESSOR, source] == above[SUCCESSOR, source]:
        tail = paths.reached_from[head]
        level[SUCCESSOR, tail], level[PREDECESSOR, head], head = head, tail, above[SUCCESSOR, tail]


@subkernel
def _choose_subtour(stack: SearchStack, seen: Ints, depth: int) -> int:
    """Put the cursor on the subtour that has fewest arcs to ban. Returns the number of subtours."""
    level, fewest, count = stack.levels[depth], FORBIDDEN, 0
    for first in range(len(seen)):
        seen[first] = 0
    for first in range(len(seen)):
        if not seen[first]:
            node, free, count = first, 0, count + 1
            while not seen[node]:
                seen[node], free, node = 1, free + 1 - level[KEPT, node], level[SUCCESSOR, node]
            if free < fewest:
                stack.cursor[depth], fewest = first, free
    return count
