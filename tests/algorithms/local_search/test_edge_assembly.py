"""Children against plain permutations, and a population's books against its tours."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from searching import KINDS, as_weights, graph_of, random_weights, successors, total

from benchmarks import instances
from patchtour.algorithms.common.permutations import subtours
from patchtour.algorithms.common.random_numbers import streams
from patchtour.algorithms.local_search.population import (
    CrossoverMemory,
    Population,
    best_children,
    replace_parents,
    trace,
)

kinds, seeds = st.sampled_from(KINDS), st.integers(0, 999)


def population_of(graph, tours):
    population = Population.empty(len(tours), len(tours[0]), streams(np.random.default_rng(0), len(tours)))
    replace_parents(graph, population, np.arange(len(tours)), np.array([successors(tour) for tour in tours]))
    return population


def heir_of(graph, tours, nursery=None):
    """The heir of the first tour, with the second as donor."""
    heirs, nursery = np.zeros((1, len(tours[0])), np.int32), nursery or CrossoverMemory.empty(len(tours[0]))
    best_children(graph, population_of(graph, tours), nursery, np.array([0]), np.array([1]), heirs)
    return heirs[0]


def swapped(tour, a, b, c):
    return np.r_[tour[:a], tour[b:c], tour[a:b], tour[c:]]


@given(st.integers(4, 40), seeds)
def test_exchanges_are_the_cycles_of_the_difference_in_the_parents_order(size, seed):
    random, nursery = np.random.default_rng(seed), CrossoverMemory.empty(size)
    parent, donor = np.r_[0, 1 + random.permutation(size - 1)], random.permutation(size)
    heir_of(graph_of(random_weights("uniform", size, seed)), [parent, donor], nursery)
    cycles = [cycle for cycle in subtours(successors(parent).argsort()[successors(donor)]) if len(cycle) > 1]
    for index, cycle in enumerate(cycles):
        tails = nursery.tails[nursery.bounds[index] : nursery.bounds[index + 1]]
        assert tails.tolist() == [node for node in parent if node in cycle]


def test_a_child_takes_the_good_half_of_a_donor():
    best = np.arange(40)
    graph = graph_of(as_weights(10 - 10 * np.eye(40)[successors(best)]))
    assert np.array_equal(
        heir_of(graph, [swapped(best, 2, 5, 9), swapped(best, 22, 25, 29)]), successors(best)
    )


def test_the_subtours_of_an_exchange_are_patched():
    best = np.arange(40)
    graph = graph_of(as_weights(10 - 10 * np.eye(40)[successors(best)]))
    bridged = np.r_[:5, 15:20, 10:15, 5:10, 20:40]  # Either half of a double bridge alone splits the tour.
    assert np.array_equal(heir_of(graph, [bridged, best]), successors(best))


def test_of_equal_savings_the_one_that_keeps_variety_wins():
    best = np.arange(40)
    graph = graph_of(as_weights(10 - 10 * np.eye(40)[successors(best)]))
    early, late = swapped(best, 2, 5, 9), swapped(best, 22, 25, 29)
    both = swapped(early, 22, 25, 29)
    # The parent gives up the fault that many others share, and keeps the arcs that only it has.
    assert np.array_equal(heir_of(graph, [both, best, *[early] * 5]), successors(late))
    assert np.array_equal(heir_of(graph, [both, best, *[late] * 5]), successors(early))


@given(st.sampled_from([*KINDS, "family"]), st.integers(4, 70), seeds)
def test_heirs_are_tours_and_never_dearer_and_the_books_balance(kind, size, seed):
    family = kind == "family"
    graph = graph_of(
        as_weights(instances.family(size, seed, 3)) if family else random_weights(kind, size, seed)
    )
    random, nursery = np.random.default_rng(seed), CrossoverMemory.empty(size)
    population = population_of(graph, [random.permutation(size) for _ in range(6)])
    heirs, tour = np.empty_like(population.successors), np.empty(size, np.int64)
    for _ in range(8):
        parents, before = random.permutation(6), population.costs.copy()
        best_children(graph, population, nursery, parents, np.roll(parents, 1), heirs)
        assert replace_parents(graph, population, parents, heirs) == np.count_nonzero(
            population.costs < before
        )
        assert (population.costs <= before).all()
        for successor, cost in zip(population.successors, population.costs, strict=True):
            trace(successor, tour)
            assert total(graph.costs, tour) == cost
        assert np.array_equal(population.census.T, population.successors)
        assert np.array_equal(population.prices, graph.costs[np.arange(size), population.successors])
