"""Finding the sets that an LP solution leaves less than once.

Flow in equals flow out, so this is a minimum cut in the undirected support, with 2 as the line. Families
are merged by Padberg and Rinaldi's rule while it applies, and otherwise by a phase of Stoer and Wagner's
algorithm. Every set formed on the way is kept: the tight ones are the stuff of other cuts, and of branching.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.rows import WITHIN, PackedRows, SupportGraph
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernels import Table, Vector, kernel, subkernel

_EPSILON = 1e-6


class LaminarFamily(NamedTuple):
    """Nested proper subsets: each family, then each merger. Set k has `length[k]` places from `begin[k]`."""

    place: Ints
    begin: Ints
    length: Ints
    crossing: Vector[np.float64]
    """The flow into and out of each set."""
    parts_crossing: Vector[np.float64]
    """The lesser `crossing` of the two sets that each was made of."""
    least_crossing: float

    def rows(self, chosen: Ints, sizes: Ints) -> PackedRows:
        """The subtour constraints of some sets. A set and the rest have the same one, so take the smaller."""
        lengths = np.minimum(self.length[chosen], len(sizes) - self.length[chosen])
        begin = np.zeros(len(chosen) + 1, dtype=np.int64)
        lengths.cumsum(out=begin[1:])
        rows = PackedRows(np.empty(begin[-1], dtype=np.int64), begin, lengths)
        _list_members(self, chosen, sizes, rows)
        return rows

    def violated(self, margin: float) -> Ints:
        """Sets left too seldom, the worst first, without those that only enlarge as bad a one."""
        if self.least_crossing >= 2 - margin:
            return self.place[:0]
        found = (self.crossing < np.minimum(2 - margin, self.parts_crossing - _EPSILON)).nonzero()[0]
        return found[self.crossing[found].argsort(kind="stable")]


class _ShrunkGraph(NamedTuple):
    """The support between the current sets. Edge e has the ends 2e and 2e + 1, linked in a list per set."""

    end: Ints
    next_end: Ints
    flow: Array
    first_end: Ints
    parent: Ints
    current: Ints
    frontier: Ints
    pull: Array


def laminar_family(support: SupportGraph, families: int) -> LaminarFamily:
    width = 2 * max(families, len(support.flow))
    ints, floats = np.zeros((9, width), dtype=np.int64), np.zeros((4, width))
    count, least = _merge_all(support, families, ints, floats)
    return LaminarFamily(
        ints[0, :families], ints[1, :count], ints[2, :count], floats[0, :count], floats[1, :count], least
    )


@kernel
def _merge_all(
    support: SupportGraph, families: int, ints: Table[np.int64], floats: Table[np.float64]
) -> tuple[int, float]:
    """Returns the number of proper subsets, and their least crossing. The arrays are lines of zeros."""
    laminar = LaminarFamily(ints[0, :families], ints[1], ints[2], floats[0], floats[1], 2.0)
    graph = _ShrunkGraph(ints[3], ints[4], floats[2], ints[5], ints[6], ints[7], ints[8], floats[3])
    count = sets = families
    for family in range(count):
        graph.current[family], laminar.length[family], laminar.parts_crossing[family] = family, 1, 2.0
    edges = len(support.flow)
    for edge in range(edges):
        graph.end[2 * edge], graph.end[2 * edge + 1] = support.tails[edge], support.heads[edge]
        graph.flow[edge] = support.flow[edge]
    for at in range(2 * edges):
        if graph.end[at] != graph.end[at ^ 1]:
            laminar.crossing[graph.end[at]] += graph.flow[at >> 1]
    while True:
        sets, edges = _relink(graph, sets, edges)
        if edges == 0:
            break
        before = count
        for at in range(sets):
            one = graph.current[at]
            other = _inseparable(graph, laminar, one) if graph.parent[one] == 0 else -1
            if other >= 0:
                count = _merge(graph, laminar, one, other, count)
        if count == before:
            one, other = _last_two(graph, sets)
            count = _merge(graph, laminar, one, other, count)
    _lay_out(graph, laminar, count)
    count, least = count - (laminar.length[count - 1] == families), 2.0
    for one in range(count):
        least = min(least, laminar.crossing[one])
    return count, least


@subkernel
def _relink(graph: _ShrunkGraph, sets: int, edges: int) -> tuple[int, int]:
    """Carry the edges over to the merged sets, dropping those inside one and the sets left without any."""
    for at in range(sets):
        one = graph.current[at]
        graph.first_end[one] = graph.first_end[graph.parent[one] or one] = -1
    kept = sets = 0
    for edge in range(edges):
        one, other = graph.end[2 * edge], graph.end[2 * edge + 1]
        one, other = graph.parent[one] or one, graph.parent[other] or other
        if one != other:
            graph.end[2 * kept], graph.end[2 * kept + 1], graph.flow[kept] = one, other, graph.flow[edge]
            for at in range(2 * kept, 2 * kept + 2):
                if graph.first_end[graph.end[at]] < 0:
                    graph.current[sets], sets = graph.end[at], sets + 1
                graph.next_end[at], graph.first_end[graph.end[at]] = graph.first_end[graph.end[at]], at
            kept += 1
    return sets, kept


@subkernel
def _inseparable(graph: _ShrunkGraph, laminar: LaminarFamily, one: int) -> int:
    """A neighbour that has half the flow of either. No cut grows by putting the two on one side."""
    best, strongest, at = -1, 0.0, graph.first_end[one]
    while at >= 0:
        other = graph.end[at ^ 1]
        graph.pull[other] += graph.flow[at >> 1]
        enough = 2 * graph.pull[other] + _EPSILON >= min(laminar.crossing[one], laminar.crossing[other])
        if enough and graph.pull[other] > strongest and graph.parent[other] == 0:
            best, strongest = other, graph.pull[other]
        at = graph.next_end[at]
    at = graph.first_end[one]
    while at >= 0:
        graph.pull[graph.end[at ^ 1]], at = 0.0, graph.next_end[at]
    return best


@subkernel
def _last_two(graph: _ShrunkGraph, sets: int) -> tuple[int, int]:
    """The end of a maximum adjacency order. The least cut between those two is the one around the last."""
    pull, frontier = graph.pull, graph.frontier
    before, last, waiting = -1, graph.current[0], 0
    while True:
        pull[last], at = -1.0, graph.first_end[last]
        while at >= 0:
            other = graph.end[at ^ 1]
            if pull[other] == 0:
                frontier[waiting], waiting = other, waiting + 1
            if pull[other] >= 0:
                pull[other] += graph.flow[at >> 1]
            at = graph.next_end[at]
        if waiting == 0:
            break
        best = 0
        for at in range(waiting):
            if pull[frontier[at]] > pull[frontier[best]]:
                best = at
        before, last, waiting = last, frontier[best], waiting - 1
        frontier[best] = frontier[waiting]
    for at in range(sets):
        pull[graph.current[at]] = 0.0
    return before, last


@subkernel
def _merge(graph: _ShrunkGraph, laminar: LaminarFamily, one: int, other: int, count: int) -> int:
    crossing, at = laminar.crossing[one] + laminar.crossing[other], graph.first_end[one]
    while at >= 0:
        if graph.end[at ^ 1] == other:
            crossing -= 2 * graph.flow[at >> 1]
        at = graph.next_end[at]
    graph.parent[one] = graph.parent[other] = count
    laminar.crossing[count], laminar.length[count] = crossing, laminar.length[one] + laminar.length[other]
    laminar.parts_crossing[count] = min(laminar.crossing[one], laminar.crossing[other])
    return count + 1


@subkernel
def _lay_out(graph: _ShrunkGraph, laminar: LaminarFamily, count: int) -> None:
    """Give each set a stretch of places, inside its parent's."""
    filled, loose = graph.frontier, 0
    for one in range(count - 1, -1, -1):
        parent = graph.parent[one]
        if parent:
            laminar.begin[one], filled[parent] = filled[parent], filled[parent] + laminar.length[one]
        else:
            laminar.begin[one], loose = loose, loose + laminar.length[one]
        filled[one] = laminar.begin[one]
        if one < len(laminar.place):
            laminar.place[one] = laminar.begin[one]


@kernel
def _list_members(laminar: LaminarFamily, chosen: Ints, sizes: Ints, rows: PackedRows) -> None:
    count = 0
    for row in range(len(chosen)):
        begin, length, nodes = laminar.begin[chosen[row]], laminar.length[chosen[row]], 0
        for family in range(len(sizes)):
            if (begin <= laminar.place[family] < begin + length) == (2 * length <= len(sizes)):
                rows.words[count], count, nodes = family | WITHIN, count + 1, nodes + sizes[family]
        rows.limits[row] = nodes - 1
