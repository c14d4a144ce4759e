"""A tour that follows an LP solution as far as it can. After a little local search, it is often the best."""

import numpy as np

from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.rows import SupportGraph
from patchtour.model.numbers import Ints


def rounded_tour(network: FamilyTable, support: SupportGraph) -> Ints:
    """It visits the nodes of a family in a row, and may hold forbidden arcs."""
    neighbours, ends = _greedy_paths(network, support)
    is_start, order, family = np.zeros(len(network), dtype=bool), [], ends[0]
    is_start[ends] = True
    while True:
        is_start[family], before = False, -1
        while True:
            order.append(family)
            onward = [other for other in neighbours[family] if other != before or not network.symmetric]
            if not onward:
                break
            before, family = family, onward[0]
        is_start[family] = False
        if not len(starts := is_start.nonzero()[0]):
            return np.argsort(order)[network.families].argsort(kind="stable")
        family = int(starts[network.weights[family, starts].argmin()])


def _greedy_paths(network: FamilyTable, support: SupportGraph) -> tuple[list[list[int]], list[int]]:
    """Take the heaviest arcs that keep paths. Returns where each family leads, and where a path may start."""
    count, heaviest = len(network), (-support.flow).argsort(kind="stable")
    neighbours: list[list[int]] = [[] for _ in range(count)]
    far_end, entered, both = list(range(count)), [0] * count, network.symmetric
    for tail, head in zip(support.tails[heaviest].tolist(), support.heads[heaviest].tolist(), strict=True):
        if len(neighbours[tail]) <= both and entered[head] <= both and head not in (tail, far_end[tail]):
            one, other = far_end[tail], far_end[head]
            far_end[one], far_end[other] = other, one
            for first, second in [(tail, head), (head, tail)][: 1 + both]:
                neighbours[first].append(second)
                entered[second] += 1
    return neighbours, [family for family in range(count) if entered[family] <= both]
