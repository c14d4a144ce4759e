"""One population, from its founders until it has nothing more to give."""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from patchtour.algorithms.common.random_numbers import streams
from patchtour.algorithms.local_search.best_tour import BestTour
from patchtour.algorithms.local_search.candidates import CandidateGraph, Nodes
from patchtour.algorithms.local_search.greedy import greedy_tours
from patchtour.algorithms.local_search.iterated import IteratedSearchMemory, iterated_local_search
from patchtour.algorithms.local_search.population import (
    CrossoverMemory,
    Population,
    best_children,
    replace_parents,
    trace,
)
from patchtour.algorithms.local_search.worker_pool import WorkerPool
from patchtour.model.numbers import FORBIDDEN, Array, Ints

_FOUNDERS_DEPTH = 3
_PATIENCE = 5
_AROUND_A_BATCH = 25_000


class GeneticAlgorithm:
    """Offers each record that a population sets to `best`.

    With `stray`, the founders follow the best tour but for about one arc in so many, and converge sooner.
    """

    def __init__(
        self, graph: CandidateGraph, best: BestTour, random: np.random.Generator, threads: int, stray: int = 0
    ) -> None:
        size = len(graph.costs)
        self._graph, self._best, self._random = graph, best, random
        self._stray, self._guide = stray, np.empty(size if stray else 0, np.int32)
        if stray:
            self._guide[best.tour] = np.roll(best.tour, -1)
        self._founders = WorkerPool(threads, partial(IteratedSearchMemory.empty, size), size * (1000 + size))
        self._breeders = WorkerPool(threads, partial(CrossoverMemory.empty, size), size * (50 + size // 10))

    def run(self, count: int) -> Generator[int, None, tuple[int, bool]]:
        """Evolve `count` new tours. Returns the work, and whether they matched the best tour unaided."""
        graph = self._graph
        population = Population.empty(count, len(graph.costs), streams(self._random, count))
        tours = np.empty_like(population.successors)
        for rows, work in self._founders.batches(partial(self._found, tours, population.random), count):
            self._admit(population, np.arange(count)[rows], tours[rows])
            yield work + 4 * _AROUND_A_BATCH
        yield from self._converge(population, tours)
        matched = bool(population.costs.min() <= self._best.cost(graph))
        if not matched:
            # The best tour joins only now. Any sooner, and it would take the population over.
            self._admit(population, population.costs.argmax(0, keepdims=True), self._best.tour[None])
            yield from self._converge(population, tours)
        return self._founders.work + self._breeders.work, matched

    def _found(self, tours: Nodes, random: Ints, memory: IteratedSearchMemory, rows: slice) -> int:
        work = greedy_tours(
            self._graph, tours[rows], random[rows], memory.path.nodes, self._guide, self._stray
        )
        return work + iterated_local_search(
            self._graph, memory, tours[rows], random[rows], 0, _FOUNDERS_DEPTH
        )

    def _admit(self, population: Population, members: Ints, tours: Array) -> None:
        successors = np.empty(tours.shape, np.int32)
        successors[np.arange(len(tours))[:, None], tours] = np.hstack([tours[:, 1:], tours[:, :1]])
        replace_parents(self._graph, population, members, successors)

    def _converge(self, population: Population, heirs: Nodes) -> Iterator[int]:
        """Breed until no tour gets cheaper, or the record has stood for a third of all generations."""
        record, generation, last_record, last_saving = FORBIDDEN, 0, 0, 0
        while generation < min(last_saving + 2, last_record * 3 // 2 + _PATIENCE):
            generation += 1
            parents = self._random.permutation(len(heirs))
            task = partial(
                self._breed, population, parents, np.concatenate([parents[1:], parents[:1]]), heirs
            )
            for rows, work in self._breeders.batches(task, len(heirs)):
                if replace_parents(self._graph, population, parents[rows], heirs[rows]):
                    last_saving = generation
                leader = population.costs.argmin()
                if population.costs[leader] < record:
                    record, last_record = population.costs[leader], generation
                    tour = np.empty(heirs.shape[1], np.int64)
                    trace(population.successors[leader], tour)
                    self._best.offer(tour)
                yield work + _AROUND_A_BATCH

    def _breed(
        self,
        population: Population,
        parents: Ints,
        donors: Ints,
        heirs: Nodes,
        nursery: CrossoverMemory,
        rows: slice,
    ) -> int:
        return best_children(self._graph, population, nursery, parents[rows], donors[rows], heirs[rows])
