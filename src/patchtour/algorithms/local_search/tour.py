"""A tour held in an array, and the path that a chain of moves would make of it.

A chain opens the tour at one arc and rearranges the path many times, and most chains lead nowhere. So the
path is only a short list of *pieces* of the tour, and the array is rewritten once a chain has paid off.
A *rank* counts nodes along the path. An arc's *skew* is what it would cost more if run backwards.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.local_search.candidates import CandidateGraph, Nodes
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Table, subkernel

MAX_PIECES = 32

# The columns of a piece: the positions of its ends in the tour, the rank of its first node, and what
# turns the tour's running skew into the path's.
FIRST, LAST, RANK, BIAS = range(4)


class ArrayTour(NamedTuple):
    order: Nodes
    """The nodes, twice over, so that no segment wraps around."""
    position: Nodes
    skew: Ints
    """The running sum of skews along `order`. It is kept only where the graph is reversible."""

    @classmethod
    def empty(cls, size: int) -> "ArrayTour":
        return cls(np.zeros(2 * size, np.int32), np.zeros(size, np.int32), np.zeros(2 * size, np.int64))


class OpenPath(NamedTuple):
    """Its first piece runs forwards from the head, which no move displaces."""

    tour: ArrayTour
    pieces: Table[np.int64]
    draft: Table[np.int64]
    """The pieces of the next arrangement."""
    counts: Ints
    """The rows in use in `pieces` and in `draft`."""
    nodes: Nodes
    skews: Ints
    """With `nodes`, room to write the path out."""

    @classmethod
    def empty(cls, size: int) -> "OpenPath":
        pieces, draft = np.zeros((2, MAX_PIECES, 4), np.int64)
        room = np.zeros(size, np.int32), np.zeros(size, np.int64)
        return cls(ArrayTour.empty(size), pieces, draft, np.zeros(2, np.int64), *room)


@subkernel
def open_after(path: OpenPath, end: int) -> int:
    """Make the path the whole tour less the arc out of `end`. Returns its head."""
    tour, piece = path.tour, path.pieces[0]
    head = tour.order[tour.position[end] + 1]
    first = tour.position[head]
    piece[FIRST], piece[LAST] = first, first + len(tour.position) - 1
    piece[RANK], piece[BIAS] = 0, -tour.skew[first]
    path.counts[0] = 1
    return int(head + 0)


@subkernel
def locate(path: OpenPath, node: int) -> tuple[int, int, int, int]:
    """A node's rank, the nodes before and after it, and the path's skew up to it.

    A neighbour across a joint is given as -1, since a chain never removes an arc that it has added.
    """
    tour, pieces = path.tour, path.pieces
    at = tour.position[node] + 0
    if at < pieces[0, FIRST]:
        at += len(tour.position)
    row = 0
    while (at - pieces[row, FIRST]) * (at - pieces[row, LAST]) > 0:
        row += 1
    first, last = pieces[row, FIRST], pieces[row, LAST]
    way = 1 if first <= last else -1
    before = tour.order[at - way] if at != first else -1
    after = tour.order[at + way] if at != last else -1
    return pieces[row, RANK] + abs(at - first), before, after, tour.skew[at] + pieces[row, BIAS]


@subkernel
def take(graph: CandidateGraph, path: OpenPath, start: int | np.int64, stop: int) -> None:
    """Add the nodes from rank `start` to rank `stop`, backwards if that is lower, to the draft."""
    pieces, draft, count = path.pieces, path.draft, path.counts[0]
    low, high = (start, stop) if start <= stop else (stop, start)
    opening, shift = path.counts[1], 0
    for index in range(count):
        piece = pieces[index if start <= stop else count - 1 - index]
        near, far = max(low - piece[RANK], 0), min(high - piece[RANK], abs(piece[LAST] - piece[FIRST]))
        if near > far:
            continue
        if start > stop:
            near, far = far, near
        row, way = path.counts[1], 1 if piece[FIRST] <= piece[LAST] else -1
        new = draft[row]
        new[FIRST], new[LAST], new[RANK] = piece[FIRST] + way * near, piece[FIRST] + way * far, 0
        if row:
            old = draft[row - 1]
            new[RANK] = old[RANK] + abs(old[LAST] - old[FIRST]) + 1
            if row == opening and graph.reversible:
                order, skew = path.tour.order, path.tour.skew
                joint = _skew(graph, order[old[LAST]], order[new[FIRST]])
                shift = skew[old[LAST]] + old[BIAS] + joint - skew[new[FIRST]] - piece[BIAS]
        new[BIAS] = piece[BIAS] + shift
        path.counts[1] += 1


@subkernel
def adopt(path: OpenPath) -> None:
    """Make the draft the path."""
    for row in range(path.counts[1]):
        for column in range(4):
            path.pieces[row, column] = path.draft[row, column]
    path.counts[0], path.counts[1] = path.counts[1], 0


@subkernel
def close(graph: CandidateGraph, path: OpenPath) -> None:
    """Make the path, with an arc from its end to its head, the tour."""
    tour = path.tour
    for piece in path.pieces[: path.counts[0]]:
        first, last, bias = piece[FIRST], piece[LAST], piece[BIAS]
        nodes, skews = path.nodes[piece[RANK] :], path.skews[piece[RANK] :]
        if first <= last:
            copy_nodes(tour.order[first : last + 1], nodes)
            if graph.reversible:
                _copy_skews(tour.skew[first : last + 1], skews, bias)
        else:
            for step in range(first - last + 1):
                nodes[step], skews[step] = tour.order[first - step], tour.skew[first - step] + bias
    _store(graph, path)


@subkernel
def load(graph: CandidateGraph, path: OpenPath, nodes: Nodes) -> int:
    """Make `nodes` the tour. Returns its cost."""
    cost = skew = 0
    for rank in range(len(nodes)):
        node, following = nodes[rank], nodes[rank + 1 - len(nodes)]
        path.nodes[rank], path.skews[rank] = node, skew
        cost += graph.costs[node, following]
        skew += _skew(graph, node, following)
    _store(graph, path)
    return cost


@subkernel
def _store(graph: CandidateGraph, path: OpenPath) -> None:
    tour, nodes, size = path.tour, path.nodes, len(path.nodes)
    copy_nodes(nodes, tour.order)
    copy_nodes(nodes, tour.order[size:])
    for rank in range(size):
        tour.position[np.uint32(nodes[rank])] = rank  # An unsigned index needs no test for its sign.
    if graph.reversible:
        _copy_skews(path.skews, tour.skew, path.skews[0])
        _copy_skews(path.skews, tour.skew[size:], path.skews[-1] + _skew(graph, nodes[-1], nodes[0]))


@subkernel
def copy_tour(graph: CandidateGraph, source: ArrayTour, target: ArrayTour) -> None:
    copy_nodes(source.order, target.order)
    copy_nodes(source.position, target.position)
    if graph.reversible:
        _copy_skews(source.skew, target.skew, source.skew[0])


@subkernel
def copy_nodes(source: Nodes, target: Nodes) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@subkernel
def _copy_skews(source: Ints, target: Ints, bias: int) -> None:
    for index in range(len(source)):
        target[index] = source[index] + bias


@subkernel
def _skew(graph: CandidateGraph, node: int, following: int) -> int:
    return int(graph.costs[following, node] - graph.costs[node, following])
