"""A tour cut into segments, which can be put in order as a smaller problem of their own.

Where jobs form clusters, such as orders of one product, all candidates lie within a cluster, and nearly all
the cost lies in the *jumps* between clusters. With segments for nodes, those jumps are candidates again.
"""

from dataclasses import dataclass

import numpy as np

from patchtour.algorithms.local_search.best_tour import along
from patchtour.algorithms.local_search.candidates import CandidateGraph
from patchtour.model.numbers import FORBIDDEN, Ints

_MOST_CUTS = 300
"""Of each kind. The segments' assignment problem must be solved between two looks at the clock."""
_MOST_ENTRIES = 500


@dataclass(frozen=True)
class Segments:
    tour: Ints
    firsts: Ints
    """Positions in the tour. The first is negative if its segment wraps around."""
    lasts: Ints

    def table(self, weights: Ints) -> Ints:
        """The weight of going from each segment to each other."""
        table = weights[np.ix_(self.tour[self.lasts], self.tour[self.firsts])]
        np.fill_diagonal(table, FORBIDDEN)
        return table

    def joined(self, order: Ints) -> Ints:
        """The tour that runs the segments in this order."""
        lengths = (self.lasts - self.firsts + 1)[order]
        shifts = self.lasts[order] + 1 - lengths.cumsum()
        tour: Ints = self.tour[np.arange(len(self.tour)) + shifts.repeat(lengths)]
        return tour


def find_jumps(graph: CandidateGraph, tour: Ints) -> Ints | None:
    """Where the tour leaves its candidates; None unless such arcs are few and make up much of its cost."""
    costs = along(graph.costs, tour)
    jumps = np.flatnonzero(costs > graph.prices[tour, -1])
    clustered = 4 <= len(jumps) < len(tour) // 2 and 3 * int(costs[jumps].sum()) > int(costs.sum())
    return jumps if clustered else None


def cut(tour: Ints, jumps: Ints, random: np.random.Generator) -> Segments:
    jumps = random.permutation(jumps)[:_MOST_CUTS]
    # Cuts within clusters let the best order visit one twice, where it is the cheap way between two others.
    within = min(len(jumps) * int(random.integers(1, 4)), len(tour) // 2 - len(jumps), _MOST_CUTS)
    lasts = np.union1d(jumps, random.integers(len(tour), size=within))
    return Segments(tour, np.append(lasts[-1] - len(tour), lasts[:-1]) + 1, lasts)


def with_exits(graph: CandidateGraph, tour: Ints) -> CandidateGraph:
    """One more candidate for each node: its cheapest arc into the cluster that the tour jumps to next."""
    jumps = find_jumps(graph, tour)
    if jumps is None:
        return graph
    clusters = np.split(np.roll(tour, -jumps[0] - 1), jumps[1:] - jumps[0])
    exits = np.empty(len(tour), np.int32)
    for cluster, following in zip(clusters, [*clusters[1:], clusters[0]], strict=True):
        exits[cluster] = following[graph.costs[np.ix_(cluster, following[:_MOST_ENTRIES])].argmin(axis=1)]
    candidates = np.column_stack([graph.candidates, exits])
    nodes = np.arange(len(tour))[:, None]
    candidates = candidates[nodes, graph.costs[nodes, candidates].argsort(kind="stable")]
    return graph._replace(candidates=candidates, prices=graph.costs[nodes, candidates])
