"""Variable-depth descent, after Lin and Kernighan and, for asymmetric costs, Kanellakis and Papadimitriou.

A chain removes one arc and then moves the free end of the path again and again, while the arcs it removed
cost more than those it added. The first time that closing the path gives a cheaper tour, that is the tour.
There are two moves, each of which joins the end to one of its candidates, the *target*:

- a *swap* makes a loop of the path from the target on, then opens the loop elsewhere to let the front in;
- a *reversal* runs the path after the target backwards.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.local_search.candidates import CandidateGraph, Nodes
from patchtour.algorithms.local_search.tour import OpenPath, adopt, locate, open_after, take
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Vector, subkernel

BREADTH = 3
REVERSAL = -1
NANOSECONDS = 40
_MOST_WORK = 150_000_000 // NANOSECONDS


class DontLookQueue(NamedTuple):
    """The nodes near which the tour has changed since a chain last started from them."""

    stack: Nodes
    listed: Vector[np.bool_]
    tally: Ints
    """The height of the stack, and the units of work done."""

    @classmethod
    def empty(cls, size: int) -> "DontLookQueue":
        return cls(np.zeros(size, np.int32), np.zeros(size, np.bool_), np.zeros(2, np.int64))


@subkernel
def note(agenda: DontLookQueue, node: int) -> None:
    if not agenda.listed[node]:
        agenda.listed[node] = True
        agenda.stack[agenda.tally[0]] = node
        agenda.tally[0] += 1


@subkernel
def next_saving(graph: CandidateGraph, path: OpenPath, agenda: DontLookQueue, depth: int) -> int:
    """Start chains from the agenda until one saves something, and leave its path to be closed.

    Returns 0 once the agenda is empty. It is emptied without chains when Python is due a look at the clock.
    """
    width = graph.candidates.shape[1]
    while agenda.tally[0]:
        agenda.tally[0] -= 1
        # Adding 0 widens a node to 64 bits, as in other calls, which spares compiling a second copy.
        node = agenda.stack[agenda.tally[0]] + 0
        agenda.listed[node] = False
        for slot in range(width if agenda.tally[1] < _MOST_WORK else 0):
            head = open_after(path, node)
            end, gain, low, high = node, graph.costs[node, head], slot, slot + 1
            if graph.prices[node, slot] >= gain:
                break
            for _ in range(depth if slot < BREADTH else 1):
                gain, saving, end, target, entry = _best_move(graph, path, agenda, head, end, gain, low, high)
                if gain <= 0:
                    break
                move(graph, path, target, entry)
                if saving > 0:
                    return saving
                low, high = 0, width
    return 0


@subkernel
def _best_move(
    graph: CandidateGraph,
    path: OpenPath,
    agenda: DontLookQueue,
    head: int,
    end: int,
    gain: int,
    low: int,
    high: int,
) -> tuple[int, int, int, int, int]:
    """The move that closes with the greatest saving or, if none saves, leaves the greatest gain.

    Returns that gain, the saving, the new end, and the ranks of the target and of the entry into the loop.
    """
    costs, candidates, prices = graph.costs, graph.candidates, graph.prices
    best = 0, 0, 0, 0, 0
    whole_skew = locate(path, end)[3] if graph.reversible else 0
    work = 2
    for slot in range(low, high):
        if prices[end, slot] >= gain:
            break
        target = candidates[end, slot] + 0
        rank, before, after, skew = locate(path, target)
        work += 1
        if graph.reversible and after >= 0 and after != end:
            # The skew from the target on counts its removed arc, which is put right by using the opposite.
            left = gain - costs[target, end] + costs[after, target] - whole_skew + skew
            saving = max(left - costs[after, head], 0)
            if (saving, left) > (best[1], best[0]):
                best = left, saving, after, rank, REVERSAL
        if before < 0:
            continue
        looped = gain - prices[end, slot] + costs[before, target]
        for second in range(candidates.shape[1]):
            if prices[before, second] >= looped:
                break
            entry = candidates[before, second] + 0
            entry_rank, last, _, _ = locate(path, entry)
            work += 1
            if entry_rank > rank and last >= 0:
                left = looped - prices[before, second] + costs[last, entry]
                saving = max(left - costs[last, head], 0)
                if (saving, left) > (best[1], best[0]):
                    best = left, saving, last, rank, entry_rank
    agenda.tally[1] += work
    return best


@subkernel
def move(graph: CandidateGraph, path: OpenPath, target: int, entry: int) -> None:
    """Make the swap with a target and an entry of these ranks, or the reversal if `entry` says so."""
    end, head = len(path.nodes) - 1, np.int64(0)  # A literal would compile `take` a second time.
    if entry == REVERSAL:
        take(graph, path, head, target)
        take(graph, path, end, target + 1)
    else:
        take(graph, path, head, target - 1)
        take(graph, path, entry, end)
        take(graph, path, target, entry - 1)
    adopt(path)
