"""The search as a solver sees it: slices of work, and the best tour so far."""

from collections.abc import Generator, Iterator, Sequence
from itertools import chain, repeat

import numpy as np

from patchtour.algorithms.assignment.shortest_paths import assign
from patchtour.algorithms.common.random_numbers import streams
from patchtour.algorithms.local_search.best_tour import BestTour
from patchtour.algorithms.local_search.candidates import CandidateGraph, candidate_graph, feasibility_graph
from patchtour.algorithms.local_search.genetic import GeneticAlgorithm
from patchtour.algorithms.local_search.iterated import IteratedSearchMemory, iterated_local_search
from patchtour.algorithms.local_search.segments import cut, find_jumps, with_exits
from patchtour.model.numbers import Ints
from patchtour.runtime.clock import Clock

_FIRST_SLICE = 0.0002
_LONGEST_SLICE = 0.1


class LocalSearch:
    """Improves the best of `tours` for as long as it is stepped. There must be at least four nodes.

    No allowed arc may weigh less than `leaving` at its tail plus `entering` at its head, as with the duals of
    an assignment. The state after each step depends on the seed, and never on the threads or the time taken.
    """

    def __init__(
        self,
        weights: Ints,
        leaving: Ints,
        entering: Ints,
        tours: Sequence[Ints],
        seed: int,
        threads: int,
        earlier: Ints | None = None,
    ) -> None:
        self._best = BestTour(weights, tours[0])
        for tour in tours[1:]:
            self.offer(tour)
        self._strategy = Strategy(self._best, np.random.default_rng(seed), threads, earlier)
        self._tasks = self._strategy.run(leaving, entering)
        self.work = 0.0
        """A count of the operations so far, scaled to be about the seconds that one core needs for them."""

    @property
    def tour(self) -> Ints:
        """The best so far. It holds forbidden arcs until a tour without any is found."""
        return self._best.tour

    @property
    def weight(self) -> int | None:
        """The weight of `tour`, or None while it holds a forbidden arc."""
        return self._best.weight

    @property
    def stalled(self) -> bool:
        """Whether more steps are unlikely to find a better tour. One may still, and then this is reset."""
        return self._strategy.stalled

    def offer(self, tour: Ints) -> None:
        """Go on from a tour found elsewhere, if it is better."""
        if self._best.scored(tour) < self._best.score:
            self._best.offer(tour)

    def improve_on(self, tour: Ints) -> None:
        """Search briefly from a tour that may be worse than the best, but lies near a good one."""
        self.work += sum(self._strategy.search_near(tour)) * 1e-9

    def step(self, clock: Clock) -> None:
        """One slice of work. The first are very short, since an easy problem may need no more."""
        goal = self.work + min(max(self.work / 8, _FIRST_SLICE), _LONGEST_SLICE)
        while self.work < goal and not clock.expired():
            self.work += next(self._tasks) * 1e-9


POPULATIONS = (16, 32, 64, 128, 256, 512)
_DEPTH = 6
_ITERATED_PER_NODE = 8_000
_NEAR_POPULATIONS = (24, 6), (64, 4), (128, 4)
"""Around an earlier plan: each one's size, and one in how many of the plan's arcs its founders leave."""
_LONGEST_CALL = 100_000_000
_AROUND_A_CALL = 30_000


class Strategy:
    def __init__(
        self, best: BestTour, random: np.random.Generator, threads: int, earlier: Ints | None = None
    ) -> None:
        self._earlier = earlier
        self._best, self._random, self._threads = best, random, threads
        self._stalled_at: tuple[int, int] | None = None
        self._graph: CandidateGraph | None = None

    @property
    def stalled(self) -> bool:
        return self._stalled_at == self._best.score

    def run(self, leaving: Ints, entering: Ints, largest: int | None = None) -> Iterator[int]:
        """Search without end, or until a population of the `largest` size has run."""
        best = self._best
        graph = self._graph = yield from candidate_graph(best.weights, leaving, entering)
        if self._earlier is not None:
            yield from self._resume(graph, self._earlier)
        yield from self._iterate(graph, _ITERATED_PER_NODE * len(leaving))
        if best.weight is None:
            self._graph = None
            del graph  # Each graph is as large as the table.
            yield from self._find_any_tour(leaving, entering)
            graph = self._graph = yield from candidate_graph(best.weights, leaving, entering)
        idle = 0
        for count in _population_sizes():
            if largest is not None and count > largest:
                return
            before = best.score
            wider = yield from self._reorder_segments(graph, count)
            work, matched = yield from GeneticAlgorithm(wider, best, self._random, self._threads).run(count)
            # Where crossover finds nothing, as in very sparse graphs, kicking goes on while it pays.
            crossover_failed = best.score == before
            while (yield from self._iterate(wider, work // 10)) and crossover_failed:
                pass
            idle = idle + 1 if best.score == before else 0
            # A population that arrives at the same cost by itself says more than one that falls short.
            if idle > 1 or (idle and matched and count > POPULATIONS[0]):
                self._stalled_at = best.score

    def search_near(self, tour: Ints) -> Iterator[int]:
        if self._graph is not None:
            near = BestTour(self._best.weights, tour)
            yield from Strategy(near, self._random, 1)._iterate(self._graph, _ITERATED_PER_NODE * len(tour))
            if near.score < self._best.score:
                self._best.offer(near.tour)

    def _iterate(self, graph: CandidateGraph, budget: int) -> Generator[int, None, bool]:
        """Kick the best tour about. Returns whether that improved it."""
        best, before = self._best, self._best.score
        memory, random = IteratedSearchMemory.empty(len(graph.costs)), streams(self._random, 1)
        while budget > 0 and best.cost(graph):
            tours = best.tour[None].astype(np.int32)
            work = (
                iterated_local_search(graph, memory, tours, random, min(budget, _LONGEST_CALL), _DEPTH)
                + _AROUND_A_CALL
            )
            best.offer(tours[0])
            budget -= work
            yield work
        return best.score < before

    def _resume(self, graph: CandidateGraph, earlier: Ints) -> Iterator[int]:
        """An earlier plan is good but for a few places, so search near it before anything starts afresh."""
        near = BestTour(self._best.weights, earlier)
        tasks = chain(
            Strategy(near, self._random, self._threads)._iterate(graph, _ITERATED_PER_NODE * len(earlier)),
            chain.from_iterable(
                GeneticAlgorithm(graph, near, self._random, self._threads, stray).run(count)
                for count, stray in _NEAR_POPULATIONS
            ),
        )
        for work in tasks:
            if near.score < self._best.score:
                self._best.offer(near.tour)
            yield work

    def _find_any_tour(self, leaving: Ints, entering: Ints) -> Iterator[int]:
        """Search with every allowed arc free: costs would hold it back from the few tours there are."""
        graph = yield from feasibility_graph(self._best.weights, leaving, entering)
        for count in _population_sizes():
            before = self._best.score[0]
            for work in GeneticAlgorithm(graph, self._best, self._random, self._threads).run(count):
                yield work
                if self._best.weight is not None:
                    return
            if self._best.score[0] == before and count >= POPULATIONS[3]:
                self._stalled_at = self._best.score

    def _reorder_segments(self, graph: CandidateGraph, count: int) -> Generator[int, None, CandidateGraph]:
        """Search the smaller problem of the segments while that pays. Returns the graph with exits."""
        best, before, wider = self._best, None, graph
        while best.score != before and (jumps := find_jumps(graph, best.tour)) is not None:
            segments = cut(best.tour, jumps, self._random)
            before, table = best.score, segments.table(best.weights)
            duals, order = assign(table, Clock()), BestTour(table, np.arange(len(table)))
            yield 100 * table.size
            yield from Strategy(order, self._random, self._threads).run(duals.leaving, duals.entering, count)
            best.offer(segments.joined(order.tour))
            wider = with_exits(graph, best.tour)
            yield from self._iterate(wider, _ITERATED_PER_NODE * len(best.tour))
        return wider


def _population_sizes() -> Iterator[int]:
    return chain(POPULATIONS, repeat(POPULATIONS[-1]))
