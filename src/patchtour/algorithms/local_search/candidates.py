"""The costs that guide the search, and the few arcs out of each node that it tries."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.kernels import Table, kernel

Nodes = NDArray[np.int32]

CANDIDATES = 12
_ENTRIES_PER_SLICE = 1 << 21
_NANOSECONDS = 4
_BITS_KEPT = 20


class CandidateGraph(NamedTuple):
    """Reduced costs rank tours as the weights do, and say far better which arcs a good tour may use."""

    costs: Table[np.int64]
    """Never negative. Only a forbidden arc costs `penalty`, and a whole tour of them still fits in int64."""
    candidates: Table[np.int32]
    """The cheapest successors of each node, cheapest first."""
    prices: Table[np.int64]
    """Their costs, side by side to spare the cache."""
    penalty: int
    reversible: bool
    """Whether the table is near enough to symmetric for running a segment backwards to pay."""


def candidate_graph(weights: Ints, leaving: Ints, entering: Ints) -> Generator[int, None, CandidateGraph]:
    """Works a block of rows at a time, and yields the work of each."""
    graph = _empty(len(weights))
    largest, any_forbidden = yield from _fill(graph, weights, leaving, entering, 0)
    # One forbidden arc should cost more than any tour without one, so huge costs give up their last bits.
    excess = (largest * len(weights) // graph.penalty).bit_length() if any_forbidden else 0
    if excess:
        # But a few huge costs among small ones must not wipe those out.
        prices = graph.prices[(graph.prices > 0) & (graph.prices < graph.penalty)]
        spare = int(np.quantile(prices, 0.1)).bit_length() - _BITS_KEPT if len(prices) else excess
        if spare > 0:
            yield from _fill(graph, weights, leaving, entering, min(excess, spare))
    return graph._replace(reversible=_nearly_symmetric(graph))


def feasibility_graph(weights: Ints, leaving: Ints, entering: Ints) -> Generator[int, None, CandidateGraph]:
    """The graph in which every allowed arc is free."""
    graph = _empty(len(weights))
    yield from _fill(graph, weights, leaving, entering, 63)
    return graph._replace(reversible=_nearly_symmetric(graph))


def _empty(size: int) -> CandidateGraph:
    shape = size, min(CANDIDATES, size - 1)
    costs, candidates = np.empty((size, size), np.int64), np.empty(shape, np.int32)
    return CandidateGraph(costs, candidates, np.empty(shape, np.int64), FORBIDDEN // (size + 1), False)


def _fill(
    graph: CandidateGraph, weights: Ints, leaving: Ints, entering: Ints, shift: int
) -> Generator[int, None, tuple[int, bool]]:
    size, largest, forbidden = len(weights), 0, 0
    rows = max(_ENTRIES_PER_SLICE // size, 1)
    for low in range(0, size, rows):
        high = min(low + rows, size)
        block = _fill_rows(graph, weights, leaving, entering, shift, low, high)
        largest, forbidden = max(largest, block[0]), forbidden + block[1]
        yield (high - low) * size * _NANOSECONDS
    return largest, forbidden > size  # The diagonal is always forbidden.


def _nearly_symmetric(graph: CandidateGraph) -> bool:
    """Whether most of the best arcs have their opposite among the candidates too."""
    nodes = np.arange(len(graph.costs))
    mutual = graph.candidates[graph.candidates[:, :3], :8] == nodes[:, None, None]
    return bool(np.count_nonzero(mutual) > 0.7 * 3 * len(nodes))


@kernel
def _fill_rows(
    graph: CandidateGraph,
    weights: Table[np.int64],
    leaving: Ints,
    entering: Ints,
    shift: int,
    low: int,
    high: int,
) -> tuple[int, int]:
    """Returns the greatest cost of an allowed arc in these rows, and the number of forbidden ones."""
    costs, candidates, prices = graph.costs, graph.candidates, graph.prices
    size, last = len(weights), candidates.shape[1] - 1
    largest = forbidden = 0
    for node in range(low, high):
        for other in range(size):
            if weights[node, other] == FORBIDDEN:
                costs[node, other] = graph.penalty
                forbidden += 1
            else:
                reduced = (weights[node, other] - leaving[node] - entering[other]) >> shift
                costs[node, other], largest = min(reduced, graph.penalty - 1), max(largest, reduced)
        for slot in range(last + 1):
            prices[node, slot] = FORBIDDEN
        # Each row is read from another column on, or a plateau would send every node to the same few.
        other = node * 7919 % size
        for _ in range(size):
            other = other + 1 if other + 1 < size else 0
            cost, slot = costs[node, other], last
            if cost < prices[node, last] and other != node:
                while slot and prices[node, slot - 1] > cost:
                    prices[node, slot] = prices[node, slot - 1]
                    candidates[node, slot] = candidates[node, slot - 1]
                    slot -= 1
                prices[node, slot], candidates[node, slot] = cost, other
    return largest, forbidden
