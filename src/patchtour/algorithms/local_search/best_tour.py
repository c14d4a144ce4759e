"""The best tour so far, judged by the true weights rather than by the costs that guide the search."""

import numpy as np

from patchtour.algorithms.local_search.candidates import CandidateGraph
from patchtour.model.numbers import FORBIDDEN, Array, Ints


def along(table: Ints, tour: Array) -> Ints:
    """The entry for the arc out of each of a tour's nodes."""
    entries: Ints = table[tour, np.concatenate([tour[1:], tour[:1]])]
    return entries


class BestTour:
    """Fewest forbidden arcs first, and least weight of the others second."""

    def __init__(self, weights: Ints, tour: Ints) -> None:
        self.weights, self.tour, self.score = weights, tour, (len(tour) + 1, 0)
        self.offer(tour)

    @property
    def weight(self) -> int | None:
        forbidden, weight = self.score
        return None if forbidden else weight

    def cost(self, graph: CandidateGraph) -> int:
        return int(along(graph.costs, self.tour).sum())

    def scored(self, tour: Array) -> tuple[int, int]:
        steps = along(self.weights, tour)
        allowed = steps[steps != FORBIDDEN]
        return len(steps) - len(allowed), int(allowed.sum())

    def offer(self, tour: Array) -> None:
        """An equal tour is taken too, so that a walk across a plateau goes on from where it had got to."""
        if (score := self.scored(tour)) <= self.score:
            self.tour, self.score = tour.astype(np.int64), score
