"""Tables, graphs and searches for the tests of the local search."""

import numpy as np

from benchmarks import instances
from patchtour.algorithms.assignment.shortest_paths import assign
from patchtour.algorithms.local_search import LocalSearch
from patchtour.algorithms.local_search.candidates import candidate_graph
from patchtour.model.numbers import CEILING, FORBIDDEN
from patchtour.runtime.clock import Clock

KINDS = "uniform", "negative", "tied", "huge", "symmetric", "nearly symmetric", "forbidden", "huge forbidden"


def as_weights(table):
    weights = np.array(table, dtype=np.int64)
    np.fill_diagonal(weights, FORBIDDEN)
    return weights


def random_weights(kind, size, seed):
    """A table that has a tour."""
    random, shape = np.random.default_rng(seed), (size, size)
    if "symmetric" in kind:
        return as_weights(instances.noisy_planar(size, seed, 0.05 if "nearly" in kind else 0))
    ranges = {"negative": (-500, 500), "tied": (0, 3), "huge": (-(CEILING // size), CEILING // size)}
    table = random.integers(*ranges.get(kind.split()[0], (0, 1000)), shape)
    return as_weights(forbid(table, random.random(shape) < 0.4, random) if "forbidden" in kind else table)


def forbid(table, allowed, random):
    """Forbid all but the allowed arcs and those of one random tour."""
    tour = random.permutation(len(table))
    allowed[tour, np.roll(tour, -1)] = True
    return np.where(allowed, table, FORBIDDEN)


def finish(tasks):
    """What a generator returns."""
    try:
        while True:
            next(tasks)
    except StopIteration as end:
        return end.value


def graph_of(weights):
    duals = assign(weights, Clock())
    return finish(candidate_graph(weights, duals.leaving, duals.entering))


def search_of(weights, seed=0, threads=1):
    """A search from the nodes in their own order."""
    duals = assign(weights, Clock())
    return LocalSearch(weights, duals.leaving, duals.entering, [np.arange(len(weights))], seed, threads)


def until_stalled(search):
    while not search.stalled:
        assert search.work < 20, "the search should have stalled long ago"
        search.step(Clock())
    return search


def total(table, tour):
    assert sorted(tour) == list(range(len(table)))
    return sum(table[tour, np.roll(tour, -1)].tolist())


def successors(tour):
    successor = np.empty(len(tour), np.int32)
    successor[tour] = np.roll(tour, -1)
    return successor
