"""Iterated descent: kick the tour somewhere, descend again, and keep the result unless it is dearer."""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.random_numbers import draw
from patchtour.algorithms.local_search.candidates import CandidateGraph
from patchtour.algorithms.local_search.lin_kernighan import (
    NANOSECONDS,
    DontLookQueue,
    move,
    next_saving,
    note,
)
from patchtour.algorithms.local_search.tour import (
    FIRST,
    LAST,
    ArrayTour,
    OpenPath,
    adopt,
    close,
    copy_nodes,
    copy_tour,
    load,
    locate,
    open_after,
    take,
)
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Table, kernel, subkernel

STROLL = 4


class IteratedSearchMemory(NamedTuple):
    """The working memory of one thread."""

    path: OpenPath
    kept: ArrayTour
    agenda: DontLookQueue

    @classmethod
    def empty(cls, size: int) -> "IteratedSearchMemory":
        return cls(OpenPath.empty(size), ArrayTour.empty(size), DontLookQueue.empty(size))


@kernel
def iterated_local_search(
    graph: CandidateGraph,
    memory: IteratedSearchMemory,
    tours: Table[np.int32],
    streams: Table[np.int64],
    budget: int,
    depth: int,
) -> int:
    """Improve each tour in place: by a descent, and then by kicks until it has had its `budget` of work.

    Chains have up to `depth` moves. Returns the work.
    """
    path, agenda, work = memory.path, memory.agenda, 0
    for index in range(len(tours)):
        nodes, random = tours[index], streams[index]
        cost = kept = load(graph, path, nodes)
        agenda.tally[1] = len(nodes)
        for node in nodes:
            note(agenda, node)
        while True:
            saving = next_saving(graph, path, agenda, depth)
            cost -= saving
            if not saving:
                # Equal tours are kept too, which is how the walk crosses a plateau.
                better, worse = (path.tour, memory.kept) if cost <= kept else (memory.kept, path.tour)
                copy_tour(graph, better, worse)
                cost = kept = min(cost, kept)
                if not cost or agenda.tally[1] * NANOSECONDS >= budget:
                    break
                end = _dear_node(graph, path, random, cost)
                if draw(random, np.int64(2)):
                    _bridge(graph, path, random, end)
                else:
                    _stray(graph, path, random, end)
                cost += _rise(graph, path)
                agenda.tally[1] += 20
            # Closing is large once compiled, so chains and kicks share this one call.
            for row in range(path.counts[0]):
                note(agenda, path.tour.order[path.pieces[row, FIRST]])
                note(agenda, path.tour.order[path.pieces[row, LAST]])
            close(graph, path)
            agenda.tally[1] += 8 + len(nodes) // 16
        copy_nodes(path.tour.order[: len(nodes)], nodes)
        work += agenda.tally[1]
    return work * NANOSECONDS


@subkernel
def _dear_node(graph: CandidateGraph, path: OpenPath, random: Ints, cost: int) -> int:
    """A random node whose arc costs something, and as a rule a forbidden one while the tour has any."""
    order, size = path.tour.order, len(graph.costs)
    at = draw(random, size)
    least = graph.penalty if cost >= graph.penalty and draw(random, np.int64(4)) else 1
    for _ in range(size):
        if graph.costs[order[at], order[at + 1]] >= least:
            break
        at = draw(random, size)
    return int(order[at] + 0)


@subkernel
def _bridge(graph: CandidateGraph, path: OpenPath, random: Ints, end: int) -> None:
    """The double bridge, which no chain can make or undo, on arcs near `end`."""
    size = len(graph.costs)
    open_after(path, end)
    first = second = third = size
    node, found = end, 0
    while found < 3:
        for _ in range(STROLL):
            node = graph.candidates[node, draw(random, graph.candidates.shape[1])]
        cut = locate(path, node)[0]
        while cut in (0, first, second, third):
            cut = draw(random, size)
        third, cut = min(third, max(second, cut)), min(second, cut)
        first, second = min(first, cut), max(first, cut)
        found += 1
    bounds = size, third, second, first
    take(graph, path, np.int64(0), first - 1)
    for index in range(3):
        take(graph, path, bounds[index + 1], bounds[index] - 1)
    adopt(path)


@subkernel
def _stray(graph: CandidateGraph, path: OpenPath, random: Ints, end: int) -> None:
    """A few swaps along random candidates. In a sparse graph it is the kick that keeps to allowed arcs."""
    width = graph.candidates.shape[1]
    open_after(path, end)
    for _ in range(40):
        slot = draw(random, width)
        rank, before, _, _ = locate(path, graph.candidates[end, slot] + 0)
        if before < 0 or graph.prices[end, slot] == graph.penalty:
            continue
        slot = draw(random, width)
        entry, last, _, _ = locate(path, graph.candidates[before, slot] + 0)
        if entry > rank and last >= 0 and graph.prices[before, slot] < graph.penalty:
            move(graph, path, rank, entry)
            end = last
            if path.counts[0] > 6:
                break


@subkernel
def _rise(graph: CandidateGraph, path: OpenPath) -> int:
    """What closing a path whose pieces all run forwards would add to the tour's cost."""
    order, pieces, count = path.tour.order, path.pieces, path.counts[0]
    rise = 0
    for row in range(count):
        node = order[pieces[row, LAST]]
        rise += graph.costs[node, order[pieces[(row + 1) % count, FIRST]]]
        rise -= graph.costs[node, order[pieces[row, LAST] + 1]]
    return rise
